// SPDX-License-Identifier: GPL-3.0-or-later
#include "training.h"

#include "kernel/core/checks.h"
#include "kernel/core/matrices.h"

#include <algorithm>
#include <stdexcept>

namespace gr::poldrift::kernel {
namespace {

constexpr size_t shortest = 16;
constexpr double most_likeness = 0.8;

sample to_point(const char* name, size_t index, sample symbol, const alphabet& points)
{
    const int found = points.indices_of({ symbol / points.scale(), {} })[0];
    if (found < 0) {
        throw std::invalid_argument(
            std::string("training symbols must be points of the constellation, got ") +
            name + "[" + std::to_string(index) + "] = (" + to_text(symbol.real()) + ", " +
            to_text(symbol.imag()) + ")");
    }
    return points.points()[found];
}

//! Of the received energy. Data explains it by chance less than once in 1e11 symbols.
double share(const training_screen& screen)
{
    return 0.5 + static_cast<double>(head_length - screen.head) / 80;
}

} // namespace

void training::set(const std::vector<sample>& x, const std::vector<sample>& y)
{
    if (x.size() != y.size() || (x.size() < shortest && !x.empty())) {
        throw std::invalid_argument(
            "training needs as many symbols on x as on y, and at least 16, got " +
            std::to_string(x.size()) + " and " + std::to_string(y.size()));
    }
    const auto is_dark = [](const std::vector<sample>& stream) {
        return std::all_of(
            stream.begin(), stream.end(), [](sample s) { return s == sample{}; });
    };
    const bool x_dark = is_dark(x);
    const bool y_dark = !x_dark && is_dark(y);
    std::vector<symbol_pair> symbols;
    symbols.reserve(x.size());
    for (size_t k = 0; k < x.size(); ++k) {
        symbols.emplace_back(x_dark ? sample{} : to_point("x", k, x[k], d_points),
                             y_dark ? sample{} : to_point("y", k, y[k], d_points));
    }
    std::vector<head> heads;
    const size_t length = std::min(x.size(), head_length);
    const size_t last = d_joinable ? std::min<size_t>(x.size() - length, 8192) : 0;
    for (size_t first = 0; length > 0 && first <= last;
         first = std::max<size_t>(2 * first, 512)) {
        head known{ first, {}, {} };
        known.screen.head = length;
        sample overlap = 0.0F;
        for (size_t k = 0; k < length; ++k) {
            const symbol_pair& symbol = symbols[first + k];
            for (size_t part = 0; part < 4; ++part) {
                known.screen.known[part][head_length - length + k] = symbol.parts[part];
                known.energy[part / 2] += symbol.parts[part] * symbol.parts[part];
            }
            overlap += symbol.x() * std::conj(symbol.y());
        }
        // A fit is at most the sum of its rows' lengths, so a match needs one row to pass
        // half of its own share. The margin is for rounding.
        for (size_t stream = 0; stream < 2; ++stream) {
            known.screen.threshold[stream] =
                static_cast<float>(0.99 * share(known.screen) * known.energy[stream] / 2);
        }
        const double likeness =
            2 * std::abs(overlap) / (known.energy[0] + known.energy[1]);
        if (likeness <= most_likeness) {
            heads.push_back(known);
        } else if (first == 0) {
            reject("the correlation of the training on x with that on y",
                   "below 0.8",
                   likeness);
        }
    }
    d_lit = (x_dark ? only_y_lit : both_lit) * (y_dark ? only_x_lit : both_lit);
    d_symbols = std::move(symbols);
    d_heads = std::move(heads);
    d_searched = 0;
    interrupt();
}

void training::screen(size_t count)
{
    d_first += d_ahead;
    d_ahead = static_cast<int64_t>(count);
    for (size_t i = 0; i < d_searched; ++i) {
        d_screen_loop(d_received, d_heads[i].screen, count);
    }
}

std::optional<training::match>
training::examine(const head& known, size_t k, gradient_steps steps)
{
    const training_screen& screen = known.screen;
    const int64_t index = d_first + static_cast<int64_t>(k);
    if (index < d_next_match) {
        return std::nullopt;
    }
    jones_matrix sum; // of known times received^H
    for (size_t path = 0; path < 4; ++path) {
        sum[path] = { screen.sums[2 * path][k], -screen.sums[2 * path + 1][k] };
    }
    // The best unitary fit reaches the sum of the singular values.
    const double energy = known.energy[0] + known.energy[1];
    const double fit_squared = power({ sum[0], sum[1] }) + power({ sum[2], sum[3] }) +
                               2 * std::abs(determinant(sum));
    // With x and y a symbol apart, one stream's head and the other's chance likeness can
    // pass for both. That likeness reaches this share for one sequence in 5,000.
    const double x = power({ sum[0], sum[1] }) * known.energy[1];
    const double y = power({ sum[2], sum[3] }) * known.energy[0];
    if (!(fit_squared > share(screen) * screen.energy[k] * energy) ||
        std::min(x, y) < 0.35 * std::max(x, y)) {
        return known.first == 0 && most_lag > 0 ? examine_apart(known, sum, k)
                                                : std::nullopt;
    }

    // The fit is for the head's middle: track from there to the present.
    match found{ unitary(sum),
                 static_cast<float>(energy / std::sqrt(fit_squared)),
                 d_lit };
    for (size_t j = screen.head / 2; j < screen.head; ++j) {
        const size_t at = k + 1 + head_length - screen.head + j;
        const symbol_pair past(quad{
            d_received[0][at], d_received[1][at], d_received[2][at], d_received[3][at] });
        found.estimate.step(
            found.estimate * (past * found.gain), d_symbols[known.first + j], steps);
    }
    d_next = known.first + screen.head;
    d_next_match = index + static_cast<int64_t>(d_symbols.size() - known.first);
    d_lag = 0;
    ++d_matches;
    return found;
}

std::optional<training::match>
training::examine_apart(const head& known, const jones_matrix& sum, size_t k)
{
    const int64_t index = d_first + static_cast<int64_t>(k);
    for (size_t stream = 0; stream < 2; ++stream) {
        const sighting now{ { sum[2 * stream], sum[2 * stream + 1] }, index };
        if (power(now.row) > known.screen.threshold[stream] * known.screen.energy[k]) {
            d_sightings[stream] = now;
        }
    }
    const auto& [x, y] = d_sightings;
    if (std::max(x.index, y.index) < index ||
        std::min(x.index, y.index) < index - most_lag || x.index == y.index) {
        return std::nullopt;
    }
    const auto overlap = x.row[0] * std::conj(y.row[0]) + x.row[1] * std::conj(y.row[1]);
    if (std::norm(overlap) > 0.25 * power(x.row) * power(y.row)) {
        return std::nullopt; // both were seen in one stream
    }
    // The rest of the sequence passes before the lag is mended.
    d_next_match = index + most_lag;
    d_lag = static_cast<int>(y.index - x.index);
    ++d_matches;
    const double fit = std::sqrt(power(x.row)) + std::sqrt(power(y.row));
    return match{ unitary(jones_matrix{ x.row[0], x.row[1], y.row[0], y.row[1] }),
                  static_cast<float>((known.energy[0] + known.energy[1]) / fit),
                  both_lit };
}

} // namespace gr::poldrift::kernel
