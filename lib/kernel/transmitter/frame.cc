// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/kernel/frame.h>

#include "kernel/core/checks.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace gr::poldrift {
namespace {

using kernel::reject;
using kernel::require_between;

constexpr double most_likeness = 0.8;
// An equalizer can undo a lag between x and y of this many symbols.
constexpr size_t equalized_lag = 8;

double energy_of(const std::vector<sample>& symbols)
{
    return std::accumulate(symbols.begin(), symbols.end(), 0.0, [](double sum, sample s) {
        return sum + std::norm(std::complex<double>(s));
    });
}

//! For each shift of the frame against itself: xx, xy, yx and yy, and xy with no
//! conjugate.
using overlap = std::array<sample, 5>;

std::vector<overlap> overlaps_of(const frame& known)
{
    const std::vector<size_t>& at = known.positions();
    std::array<std::vector<sample>, 2> unit{ known.symbols(0), known.symbols(1) };
    for (std::vector<sample>& stream : unit) {
        const auto scale = static_cast<float>(1 / std::sqrt(energy_of(stream)));
        std::for_each(stream.begin(), stream.end(), [&](sample& s) { s *= scale; });
    }
    std::vector<overlap> sums(known.length());
    for (size_t i = 0; i < at.size(); ++i) {
        for (size_t j = 0; j < at.size(); ++j) {
            overlap& sum = sums[at[i] - at[j] + (i < j ? known.length() : 0)];
            for (size_t path = 0; path < 4; ++path) {
                sum[path] += unit[path / 2][i] * std::conj(unit[path % 2][j]);
            }
            sum[4] += unit[0][i] * unit[1][j];
        }
    }
    return sums;
}

//! Returns the rival shifts.
std::vector<size_t> checked_for_ambiguity(const frame& known)
{
    std::vector<size_t> rivals;
    const std::vector<overlap> sums = overlaps_of(known);
    const auto likeness = [&](size_t shift) {
        const auto& [xx, xy, yx, yy, plain] = sums[shift];
        return std::sqrt(std::norm(xx) + std::norm(xy) + std::norm(yx) + std::norm(yy));
    };
    for (size_t shift = 0; shift < sums.size(); ++shift) {
        const float alike = std::max(std::abs(sums[shift][1]), std::abs(sums[shift][4]));
        if (std::min(shift, sums.size() - shift) <= equalized_lag &&
            alike > most_likeness) {
            reject(
                "the frame cannot tell x from y: the correlation of their known symbols, "
                "also with one conjugated or a few symbols late,",
                "below 0.8",
                std::round(1e3 * alike) / 1e3);
        }
    }
    for (size_t shift = 1; shift < sums.size(); ++shift) {
        const double alike = likeness(shift) / likeness(0);
        if (alike > 0.4 && rivals.size() < 256) {
            rivals.push_back(shift);
        }
        if (alike > most_likeness) {
            reject("the frame cannot fix its own start: the correlation of its known "
                   "symbols with themselves " +
                       std::to_string(shift) + " later",
                   "below 0.8",
                   std::round(1e3 * alike) / 1e3);
        }
    }
    return rivals;
}

//! s[n + 10] = s[n + 8] ^ s[n + 4] ^ s[n + 3] ^ s[n], from the seed's lowest bit.
bool next_prbs10(unsigned& state)
{
    const unsigned bit = state & 1U;
    state = state >> 1 | ((state >> 8 ^ state >> 4 ^ state >> 3 ^ bit) & 1U) << 9;
    return bit != 0;
}

} // namespace

frame::frame(size_t length,
             const std::vector<size_t>& positions,
             const std::vector<sample>& x,
             const std::vector<sample>& y)
    : d_length(length)
{
    const size_t count = positions.size();
    require_between("a frame's length", static_cast<double>(length), 16, longest);
    if (x.size() != count || y.size() != count) {
        reject("the number of a frame's symbols on x and on y",
               "that of its positions (" + std::to_string(count) + ")",
               static_cast<double>(x.size() != count ? x.size() : y.size()));
    }
    const size_t fewest = std::max<size_t>(4, (length - 1) / longest_per_known + 1);
    require_between(
        "the number of known symbols, which must fix a frame's start and tell "
        "x from y,",
        static_cast<double>(count),
        static_cast<double>(fewest),
        static_cast<double>(std::min(most_known, length - 1)));
    std::vector<size_t> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
        return positions[a] < positions[b];
    });
    for (const size_t i : order) {
        const auto position = static_cast<double>(positions[i]);
        require_between(
            "a frame's positions", position, 0, static_cast<double>(length - 1));
        if (!d_positions.empty() && d_positions.back() == positions[i]) {
            reject("each of a frame's positions", "given once", position);
        }
        d_positions.push_back(positions[i]);
        d_symbols[0].push_back(x[i]);
        d_symbols[1].push_back(y[i]);
    }
    for (size_t stream = 0; stream < 2; ++stream) {
        const double rms =
            std::sqrt(energy_of(d_symbols[stream]) / static_cast<double>(count));
        require_between(std::string("the RMS of a frame's symbols on ") + "xy"[stream] +
                            ", which tell x from y,",
                        rms,
                        1e-6,
                        1e6);
    }
    d_rival_shifts = checked_for_ambiguity(*this);
}

frame frame::whole(const std::vector<sample>& x, const std::vector<sample>& y)
{
    require_between(
        "the number of sent symbols", static_cast<double>(x.size()), 16, longest_whole);
    if (x.size() != y.size()) {
        reject("the number of sent symbols on y",
               "that on x (" + std::to_string(x.size()) + ")",
               static_cast<double>(y.size()));
    }
    frame made;
    made.d_length = x.size();
    made.d_is_whole = true;
    for (size_t k = 0; k < x.size(); ++k) {
        if (std::isfinite(std::norm(x[k]) + std::norm(y[k]))) {
            made.d_positions.push_back(k);
            made.d_symbols[0].push_back(x[k]);
            made.d_symbols[1].push_back(y[k]);
        }
    }
    return made;
}

std::vector<size_t> frame::data_positions() const
{
    std::vector<size_t> others;
    for (size_t position = 0; position < d_length; ++position) {
        if (!std::binary_search(d_positions.begin(), d_positions.end(), position)) {
            others.push_back(position);
        }
    }
    return others;
}

frame frame::zr400()
{
    constexpr size_t length = 3712;
    constexpr size_t pilot_spacing = 32;
    // The signs of I and Q. The first training symbol is also the first pilot.
    constexpr std::array<std::string_view, 2> training{ "-+++-+++--++----+++-+-",
                                                        "----+--+-+++---++-+++-" };
    std::array<unsigned, 2> prbs{ 0x19E, 0x0D0 };
    const auto corner = [](bool i, bool q) {
        return sample(i ? 3 : -3, q ? 3 : -3) / std::sqrt(10.0F);
    };
    std::vector<size_t> positions;
    std::array<std::vector<sample>, 2> symbols;
    for (size_t k = 0; k < length; ++k) {
        const bool is_pilot = k % pilot_spacing == 0;
        if (!is_pilot && 2 * k >= training[0].size()) {
            continue;
        }
        positions.push_back(k);
        for (size_t s = 0; s < 2; ++s) {
            const bool i = is_pilot ? next_prbs10(prbs[s]) : training[s][2 * k] == '+';
            const bool q =
                is_pilot ? next_prbs10(prbs[s]) : training[s][2 * k + 1] == '+';
            symbols[s].push_back(corner(i, q));
        }
    }
    return { length, positions, symbols[0], symbols[1] };
}

} // namespace gr::poldrift
