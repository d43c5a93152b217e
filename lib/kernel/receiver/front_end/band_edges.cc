// SPDX-License-Identifier: GPL-3.0-or-later
#include "band_edges.h"

#include "kernel/core/matrices.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::poldrift::kernel {
namespace {

constexpr double least_bands_per_symbol_rate = 512;

// Added to the spectrum before its logarithm is taken, so that a deep
// stopband does not outweigh the edge itself.
constexpr double floor_power = 0.1;

// The mean step in log power at each edge. An SNR of 0 dB gives about 0.5.
constexpr double least_contrast = 0.25;

// A fold that is this flat costs under -35 dB, and is what noise alone does at 10 dB.
constexpr double harmless_dip = 0.06;
constexpr double max_edge_gain = 2;

} // namespace

band_edges::band_edges(const frame_plan& plan)
    : d_plan(plan),
      d_bins_per_band(static_cast<size_t>(plan.symbols() / least_bands_per_symbol_rate)),
      d_mean(2 * static_cast<size_t>(plan.span) / d_bins_per_band),
      d_scratch(d_mean.size() + 1)
{
}

double band_edges::frequency_of(size_t band) const
{
    const double bin =
        (static_cast<double>(band) + 0.5) * static_cast<double>(d_bins_per_band);
    return (bin - 0.5 - static_cast<double>(d_plan.span)) / d_plan.symbols();
}

double band_edges::place_of(double frequency) const
{
    const double bin =
        frequency * d_plan.symbols() + static_cast<double>(d_plan.span) + 0.5;
    return std::clamp(bin / static_cast<double>(d_bins_per_band),
                      0.0,
                      static_cast<double>(d_mean.size()) - 1e-6);
}

double band_edges::mean_over(double low, double high) const
{
    const double from = place_of(low);
    const double to = place_of(high);
    double sum = 0;
    for (size_t band = band_at(low); band <= band_at(high); ++band) {
        const auto start = static_cast<double>(band);
        sum += d_mean[band] * (std::min(to, start + 1) - std::max(from, start));
    }
    return to > from ? sum / (to - from) : d_mean[band_at(low)];
}

void band_edges::add(const spectrum_pair& spectra, double memory)
{
    const sample* x = spectra[0] - d_plan.span;
    const sample* y = spectra[1] - d_plan.span;
    for (size_t band = 0; band < d_mean.size(); ++band) {
        double sum = 0;
        for (size_t k = 0; k < d_bins_per_band; ++k) {
            sum += power({ *x++, *y++ });
        }
        d_scratch[band] = sum;
    }
    const double reach = static_cast<double>(d_plan.reach) / d_plan.symbols();
    const double total =
        std::reduce(&d_scratch[band_at(-reach)], &d_scratch[band_at(reach)] + 1);
    if (!(total > 0)) {
        return;
    }
    d_frames = std::min(d_frames + 1, std::max(1.0, memory / d_plan.hop_symbols()));
    const double scale = d_plan.symbols() / static_cast<double>(d_bins_per_band) / total;
    const double gain = 1 / d_frames;
    for (size_t band = 0; band < d_mean.size(); ++band) {
        d_mean[band] += gain * (scale * d_scratch[band] - d_mean[band]);
    }
}

// Where the log spectrum steps up, and one symbol rate later down, the most. A tilt adds
// to one step what it takes from the other.
std::optional<frequency_estimate> band_edges::rough_centre(double range)
{
    d_scratch[0] = 0;
    for (size_t band = 0; band < d_mean.size(); ++band) {
        d_scratch[band + 1] = d_scratch[band] + std::log(d_mean[band] + floor_power);
    }
    const size_t width =
        band_at(std::min(d_plan.rolloff / 2 + 0.04, (d_plan.ratio - 1) / 2)) - band_at(0);
    const auto rise_at = [&](double frequency) {
        const size_t band = std::clamp(band_at(frequency), width, d_mean.size() - width);
        return (d_scratch[band + width] - 2 * d_scratch[band] + d_scratch[band - width]) /
               static_cast<double>(width);
    };

    std::optional<frequency_estimate> best;
    double best_contrast = 0;
    for (size_t band = band_at(d_plan.hint - range); band <= band_at(d_plan.hint + range);
         ++band) {
        const double centre = frequency_of(band);
        const double up = rise_at(centre - 0.5);
        const double down = -rise_at(centre + 0.5);
        if (up + down > best_contrast && std::min(up, down) > least_contrast) {
            best_contrast = up + down;
            best = { centre, 1 / least_bands_per_symbol_rate };
        }
    }
    return best;
}

bool band_edges::has_signal() const
{
    // The width of a flat spectrum with the same sum and squares. For noise in cells of
    // 1/16, it falls short of the whole by under 1 %, and a signal at -3 dB takes 4 %
    // off.
    constexpr double cell = 1.0 / 16;
    const int cells =
        static_cast<int>(std::min(d_plan.ratio / 2, -frequency_of(0)) / cell);
    double sum = 0;
    double squares = 0;
    for (int k = -cells; k < cells; ++k) {
        const double power = mean_over(k * cell, (k + 1) * cell);
        sum += power;
        squares += power * power;
    }
    const double width = sum * sum / squares;
    return d_frames > 0 && width > 4 && width < 0.97 * 2 * cells;
}

double band_edges::snr(double centre) const
{
    const double near = d_plan.half_band() + 0.01;
    const double far = std::min(near + 0.1, d_plan.ratio - near);
    const double floor = std::min(mean_over(centre + near, centre + far),
                                  mean_over(centre - far, centre - near));
    const double flat = std::max(0.5 - d_plan.rolloff / 2, 0.1);
    return far > near + 0.02 ? mean_over(centre - flat, centre + flat) / floor - 1 : NAN;
}

std::optional<frequency_estimate> band_edges::fitted_centre()
{
    const auto rough = rough_centre();
    if (!rough) {
        return std::nullopt;
    }
    // A std::function holds so small a lambda without allocating.
    const auto spectrum = [this](double low, double high) {
        return mean_over(low, high);
    };
    return fit_centre(d_plan, spectrum, rough->frequency)
        .value_or(frequency_estimate{ rough->frequency, d_plan.rolloff / 4 });
}

edge_gains band_edges::flattening_gains(double centre) const
{
    const double rolloff = d_plan.rolloff;
    edge_gains gains;
    gains.half_span = std::min(rolloff / 2 + 0.05, 0.5);
    const double cell = 2 * gains.half_span / edge_gains::cells;

    // The amplitude in the cell that is so many from the span's start, once both edges
    // have passed the matched filter and folded onto each other.
    const auto folded = [&](double index) {
        const double low = index * cell - gains.half_span;
        const double middle = low + cell / 2;
        const auto through = [&](double side) {
            const double start = centre + side / 2 + low;
            return root_raised_cosine(side * middle, rolloff) *
                   std::sqrt(mean_over(start, start + cell));
        };
        return through(1) + through(-1);
    };

    // The flat band on both sides gives the level, and how much a cell scatters: by
    // chance, or because the pattern is short.
    constexpr int flat_cells = 4;
    std::array<double, 2> level{};
    double scatter = 0;
    for (size_t end = 0; end < 2; ++end) {
        const auto flat = [&](int k) {
            return folded(end == 0 ? -k : edge_gains::cells - 1.0 + k);
        };
        for (int k = 0; k < flat_cells; ++k) {
            level[end] += flat(k) / flat_cells;
            scatter += std::pow(flat(k) - flat(k + 1), 2) / (4 * flat_cells);
        }
    }

    std::array<double, edge_gains::cells> share{};
    for (size_t k = 0; k < share.size(); ++k) {
        const double along = (static_cast<double>(k) + 0.5) / edge_gains::cells;
        share[k] =
            folded(static_cast<double>(k)) / (level[0] + along * (level[1] - level[0]));
    }
    const double dip = 1 - *std::min_element(share.begin(), share.end());
    const double doubt =
        harmless_dip + 3 * std::sqrt(scatter) / ((level[0] + level[1]) / 2);
    if (dip > doubt) {
        // Fading in keeps a dip near the limit from switching the filter to and fro.
        const double trust = std::min(1.0, 2 * (dip / doubt - 1));
        for (size_t k = 0; k < share.size(); ++k) {
            gains.excess[k] =
                trust * (1 / std::clamp(share[k], 1 / max_edge_gain, 1.0) - 1);
        }
    }
    return gains;
}

} // namespace gr::poldrift::kernel
