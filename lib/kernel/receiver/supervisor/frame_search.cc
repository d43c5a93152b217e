// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_search.h"

#include "kernel/core/angles.h"
#include "kernel/core/matrices.h"
#include "kernel/receiver/equalizer/tap_shapes.h"
#include "kernel/receiver/training/frame_traits.h"

#include <algorithm>
#include <utility>

namespace gr::poldrift::kernel {
namespace {

// They give each tap to 6 % of the signal's amplitude.
constexpr size_t wanted_known = 256;
constexpr size_t most_known = 2 * wanted_known;
constexpr size_t least_symbols = 4096;
// So many of a whole pattern are sought, which is enough wherever there is a clock.
constexpr size_t sought_symbols = 2048;

// In samples. Lasers of 1e-5 keep their phase to a quarter of a radian over the first.
constexpr size_t coherent_samples = 2048;
constexpr size_t steady_samples = 512;
constexpr double frequency_step = 1.0 / 4096; // of the symbol rate
constexpr int frequency_steps = 200;          // each way
// Evenly spaced pilots fit several frequencies alike, and the front end leaves a small
// one. So a frequency loses this share of its fit for each symbol rate.
constexpr double frequency_penalty = 4;

// With no frame, one stream's response has 42 units of energy, and 80 with all that was
// chosen to fit it. With a frame at an SNR of 3 dB it has 380.
constexpr double least_energy = 160;

bool is_own_mirror_image(const alphabet& points)
{
    return std::all_of(points.points().begin(), points.points().end(), [&](sample point) {
        return points.indices_of({ std::conj(point), {} })[0] >= 0;
    });
}

void add_scaled(jones_matrix& sum, const jones_matrix& term, std::complex<double> factor)
{
    for (size_t path = 0; path < 4; ++path) {
        sum[path] += term[path] * factor;
    }
}

} // namespace

frame_search::frame_search(const frame& known, const alphabet& points, int64_t origin)
    : d_frame(known),
      d_scale(points.scale()),
      d_may_be_mirrored(is_own_mirror_image(points)),
      d_finds_frequency(tells_frequency(points, known)),
      d_origin(origin)
{
    require_trackable(points, known);
    size_t symbols = least_symbols;
    if (!known.is_whole()) {
        d_correlator.emplace(known);
        const size_t frames = (wanted_known - 1) / known.positions().size() + 1;
        symbols = std::max(frames * known.length() + 2 * reach, symbols);
    }
    d_wanted = 2 * (symbols / block_symbols + 1) * block_symbols;
    d_samples.reserve(d_wanted);
    d_known.reserve(most_known);
}

void frame_search::begin()
{
    if (!std::exchange(d_active, true)) {
        interrupt();
    }
}

std::optional<frame_search::finding>
frame_search::observe(butterfly& filters,
                      int64_t index,
                      double tuned,
                      const std::optional<frame_place>& last)
{
    if (!d_active) {
        return std::nullopt;
    }
    if (d_samples.empty() ||
        index != d_first + static_cast<int64_t>(d_samples.size() / 2)) {
        d_samples.clear();
        d_first = index;
        d_first_tuned = tuned;
        d_retuned_turns = 0;
    }
    // The front end is still tuning, and that is undone here.
    const auto& [x_re, x_im, y_re, y_im] = filters.line;
    const sample step(std::polar(1.0, pi * (tuned - d_first_tuned)));
    sample turn(std::polar(1.0, two_pi * d_retuned_turns));
    for (size_t n = filters.history(); n < filters.history() + 2 * block_symbols; ++n) {
        const symbol_pair one(times(quad{ x_re[n], x_im[n], y_re[n], y_im[n] }, turn));
        d_samples.push_back(std::isfinite(power(one)) ? one : symbol_pair{});
        turn *= step;
    }
    d_retuned_turns += (tuned - d_first_tuned) * block_symbols;
    if (d_samples.size() < d_wanted) {
        return std::nullopt;
    }
    d_active = false;

    double energy = 0;
    for (const symbol_pair& one : d_samples) {
        energy += power(one);
    }
    const double rms = std::sqrt(energy / static_cast<double>(2 * d_samples.size()));
    if (!std::isnormal(rms)) {
        return std::nullopt;
    }
    for (symbol_pair& one : d_samples) {
        one = one * static_cast<float>(1 / rms);
    }
    frame_correlator::peak peak = d_correlator
                                      ? d_correlator->find(d_samples, d_may_be_mirrored)
                                      : find_near(last ? last->origin : d_origin);
    list_known(peak);
    const double frequency =
        d_finds_frequency ? find_frequency(tuned - d_first_tuned) : tuned - d_first_tuned;
    peak = best_rival(peak, frequency);
    list_known(peak);

    // Where the taps' centre would put a start at the peak's symbol.
    const auto length = static_cast<int64_t>(d_frame.length());
    const int64_t origin =
        d_first + static_cast<int64_t>(peak.start / 2 + centre_delay(filters) +
                                       filters.lag_samples / 2);
    std::optional<int> as_before;
    if (last) {
        as_before = static_cast<int>(std::remainder(last->origin - origin, length));
    }
    const std::optional<int> later =
        set_taps(filters, find_response(frequency), as_before);
    if (!later) {
        return std::nullopt;
    }
    filters.scale_taps(static_cast<float>(d_scale / rms));
    return finding{ { (origin + *later) % length, peak.mirrored },
                    frequency - (tuned - d_first_tuned) };
}

//! Seeks the part of a whole pattern that is due in the middle of the samples.
frame_correlator::peak frame_search::find_near(int64_t origin) const
{
    const auto length = static_cast<int64_t>(d_frame.length());
    const int64_t due = d_first + static_cast<int64_t>(symbols() - sought_symbols) / 2;
    const auto first = static_cast<size_t>(((due - origin) % length + length) % length);
    const std::vector<size_t>& at = d_frame.positions();
    std::vector<sample> x(symbols(), NAN);
    std::vector<sample> y(x);
    for (size_t k = 0; k < sought_symbols; ++k) {
        const size_t position = (first + k) % d_frame.length();
        const auto known = std::lower_bound(at.begin(), at.end(), position);
        if (known != at.end() && *known == position) {
            x[k] = d_frame.symbols(0)[known - at.begin()];
            y[k] = d_frame.symbols(1)[known - at.begin()];
        }
    }
    frame_correlator::peak found =
        frame_correlator(frame::whole(x, y), 2 * sought_symbols)
            .find(d_samples, d_may_be_mirrored);
    found.start = (found.start + 2 * (d_frame.length() - first)) % (2 * d_frame.length());
    return found;
}

//! The correlator can hardly tell starts apart at which most known symbols fit.
frame_correlator::peak frame_search::best_rival(const frame_correlator::peak& found,
                                                double frequency)
{
    const auto fit = [&](const frame_correlator::peak& tried) {
        list_known(tried);
        double energy = 0;
        for (const jones_matrix& at_lag : find_response(frequency)) {
            energy += squared_norm(at_lag);
        }
        return energy;
    };
    frame_correlator::peak best = found;
    double best_fit = fit(found);
    for (const size_t shift : d_frame.rival_shifts()) {
        const frame_correlator::peak rival{
            (found.start + 2 * shift) % (2 * d_frame.length()), found.mirrored
        };
        if (const double rivals_fit = fit(rival); rivals_fit > best_fit) {
            best = rival;
            best_fit = rivals_fit;
        }
    }
    return best;
}

//! The latest ones, at unit mean power.
void frame_search::list_known(const frame_correlator::peak& found)
{
    const auto period = static_cast<ptrdiff_t>(2 * d_frame.length());
    const auto end = static_cast<ptrdiff_t>(d_samples.size() - reach);
    d_known.clear();
    double energy = 0;
    for (auto start = static_cast<ptrdiff_t>(found.start / 2 * 2) + end / period * period;
         start > -period;
         start -= period) {
        for (size_t i = d_frame.positions().size();
             i-- > 0 && d_known.size() < most_known;) {
            const ptrdiff_t at =
                start + 2 * static_cast<ptrdiff_t>(d_frame.positions()[i]);
            const auto conjugate_of = [&](size_t stream) {
                const std::complex<double> symbol = d_frame.symbols(stream)[i];
                return found.mirrored[stream] ? symbol : std::conj(symbol);
            };
            if (at >= ptrdiff_t{ reach } && at < end) {
                d_known.push_back(
                    { static_cast<size_t>(at), { conjugate_of(0), conjugate_of(1) } });
                energy += power(d_known.back().conjugates);
            }
        }
    }
    std::reverse(d_known.begin(), d_known.end());
    for (known_symbol& known : d_known) {
        for (auto& symbol : known.conjugates) {
            symbol *= std::sqrt(2 * static_cast<double>(d_known.size()) / energy);
        }
    }
}

jones_matrix frame_search::product_at(const known_symbol& known, size_t lag) const
{
    const symbol_pair& got = d_samples[known.sample + lag - reach];
    const std::complex<double> x = got.x();
    const std::complex<double> y = got.y();
    const auto& [a, b] = known.conjugates;
    return { a * x, a * y, b * x, b * y };
}

double frame_search::find_frequency(double expected) const
{
    // One sample for each symbol near the peak holds most of the response.
    constexpr size_t tried = 2 * frequency_steps + 1;
    std::array<float, tried> fits{};
    for (size_t lag = reach - 4; lag <= reach + 6; lag += 2) {
        std::array<std::array<quad, 2>, tried> sums{};
        for (size_t j = 0; j < d_known.size(); ++j) {
            const auto [xx, xy, yx, yy] = product_at(d_known[j], lag);
            const quad first = symbol_pair(sample(xx), sample(xy)).parts;
            const quad second = symbol_pair(sample(yx), sample(yy)).parts;
            const double angle =
                -pi * frequency_step * static_cast<double>(d_known[j].sample);
            const sample step(std::polar(1.0, angle));
            sample turn(
                std::polar(1.0, (expected / frequency_step - frequency_steps) * angle));
            for (auto& [first_sum, second_sum] : sums) {
                first_sum += times(first, turn);
                second_sum += times(second, turn);
                turn *= step;
            }
            if (j + 1 == d_known.size() || d_known[j + 1].sample / coherent_samples !=
                                               d_known[j].sample / coherent_samples) {
                for (size_t f = 0; f < tried; ++f) {
                    fits[f] +=
                        (dot(sums[f][0], sums[f][0]) + dot(sums[f][1], sums[f][1]))[0];
                }
                sums = {};
            }
        }
    }
    const auto frequency_of = [](size_t f) {
        return (static_cast<double>(f) - frequency_steps) * frequency_step;
    };
    const auto merit = [&](size_t f) {
        return fits[f] * (1 - frequency_penalty * std::abs(frequency_of(f)));
    };
    size_t best = frequency_steps;
    for (size_t f = 0; f < tried; ++f) {
        best = merit(f) > merit(best) ? f : best;
    }
    return expected + frequency_of(best);
}

//! Scaled so that noise gives each element an energy of 1.
frame_search::response frame_search::find_response(double frequency) const
{
    response whole{};
    response latest{};
    size_t count = 0;
    size_t since = 0;
    for (const known_symbol& known : d_known) {
        const std::complex<double> turn =
            std::polar(1 / std::sqrt(static_cast<double>(d_known.size())),
                       -pi * frequency * static_cast<double>(known.sample));
        for (size_t lag = 0; lag < lags; ++lag) {
            add_scaled(latest[lag], product_at(known, lag), turn);
        }
        if ((++count < 16 || known.sample < since + steady_samples) &&
            &known != &d_known.back()) {
            continue;
        }
        // The lasers' phase has wandered since the earlier ones.
        std::complex<double> wander = 1e-30;
        for (size_t lag = reach - 4; lag <= reach + 6; ++lag) {
            wander += inner_product(latest[lag], whole[lag]);
        }
        for (size_t lag = 0; lag < lags; ++lag) {
            add_scaled(whole[lag], latest[lag], wander / std::abs(wander));
        }
        latest = {};
        count = 0;
        since = known.sample;
    }
    return whole;
}

//! For an input and an output of unit power. Returns by how many symbols the response's
//! middle lies behind the peak: the \p preferred number if that is near.
std::optional<int> frame_search::set_taps(butterfly& filters,
                                          const response& found,
                                          std::optional<int> preferred) const
{
    std::array<double, 2> energies{};
    std::array<double, lags> weights{};
    double moment = 0;
    double mass = 1e-30;
    for (size_t lag = 0; lag < lags; ++lag) {
        const auto& [xx, xy, yx, yy] = found[lag];
        energies[0] += power({ xx, xy });
        energies[1] += power({ yx, yy });
        // Wiener's weight, for twice the noise, so that lags with none but noise get
        // little.
        weights[lag] = std::max(1 - 8 / (squared_norm(found[lag]) + 1e-30), 0.0);
        mass += weights[lag] * squared_norm(found[lag]);
        moment +=
            weights[lag] * squared_norm(found[lag]) * (static_cast<double>(lag) - reach);
    }
    const stream_mask lit = lit_in(d_frame);
    if (!(std::min(energies[0] - least_energy * lit[0],
                   energies[1] - least_energy * lit[2]) >= 0)) {
        return std::nullopt;
    }
    const double middle = moment / mass / 2;
    const int later = preferred && std::abs(*preferred - middle) < 1.5
                          ? *preferred
                          : static_cast<int>(std::lround(middle));

    double known_power = 0;
    for (size_t i = 0; i < d_frame.positions().size(); ++i) {
        known_power +=
            std::norm(d_frame.symbols(0)[i]) + std::norm(d_frame.symbols(1)[i]);
    }
    known_power /=
        2 * static_cast<double>(d_frame.positions().size()) * d_scale * d_scale;
    filters.clear_taps();
    for (size_t output = 0; output < 2; ++output) {
        double gain = 1e-30;
        for (size_t lag = 0; lag < lags; ++lag) {
            const size_t tap =
                centre_tap(filters) + reach - lag + 2 * static_cast<size_t>(later);
            for (size_t input = 0; input < 2 && tap < filters.num_taps; ++input) {
                const std::complex<double> element = found[lag][2 * output + input];
                filters.set_tap(
                    output, input, tap, sample(weights[lag] * std::conj(element)));
                gain += weights[lag] * std::max(std::norm(element) - 1, 0.0);
            }
        }
        const double unit = std::sqrt(static_cast<double>(d_known.size()) * known_power);
        scale_output(filters, output, static_cast<float>(unit / gain));
    }
    if (lit_streams(lit) < 2) {
        make_complement(filters, lit[0] == 0 ? 0 : 1);
    }
    return later;
}

} // namespace gr::poldrift::kernel
