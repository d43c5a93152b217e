// SPDX-License-Identifier: GPL-3.0-or-later
#include "tap_design.h"

#include "kernel/core/angles.h"

#include <algorithm>

namespace gr::poldrift::kernel {
namespace {

constexpr double band_edge = 0.4;
constexpr double fade_width = 2 * (0.5 - band_edge);

// A path's delay is a sum of +-delay / 2. By Hoeffding's inequality, those beyond this
// many deviations carry 1e-9 of the mean power.
constexpr double path_deviations = 6.5;

//! How far the fade spreads each path, in samples. What lies beyond 11 is below -63 dB.
//! Each further one gains 5.5 dB, which makes up for the dips that strong losses cause.
double fade_reach(const std::vector<section>& sections)
{
    double variance = 0.0;
    for (const section& one : sections) {
        variance += one.loss * one.loss;
    }
    return 11.0 + std::floor(1.3 * std::sqrt(variance));
}

size_t half_length(const std::vector<section>& sections)
{
    double longest = 0.0;
    double variance = 0.0;
    for (const section& one : sections) {
        longest += one.delay / 2;
        variance += one.delay * one.delay / 4;
    }
    if (longest == 0.0) {
        return 0;
    }
    return static_cast<size_t>(
        std::ceil(std::min(longest, path_deviations * std::sqrt(variance)) +
                  fade_reach(sections)) -
        1);
}

//! The integral from 0 to \p end of a window on [-1, 1] that is nearly Kaiser's, and
//! whose transform's main lobe ends at \p reach.
double window_integral(double end, double reach)
{
    const double beta = pi * fade_width * reach;
    constexpr int steps = 32;
    double sum = 0.0;
    for (int step = 0; step < steps; ++step) {
        const double u = end * (step + 0.5) / steps;
        sum += std::cosh(beta * std::sqrt(1 - u * u));
    }
    return sum * end / steps;
}

//! 1 up to band_edge. With its alias, it adds up to 1 everywhere.
double fade(double frequency, double reach)
{
    const double past_half = (std::abs(frequency) - 0.5) / (fade_width / 2);
    if (std::abs(past_half) >= 1.0) {
        return past_half < 0.0 ? 1.0 : 0.0;
    }
    return 0.5 - 0.5 * window_integral(past_half, reach) / window_integral(1.0, reach);
}

} // namespace

tap_design::tap_design(const std::vector<section>& sections)
    : d_delay(half_length(sections)),
      d_fade_reach(fade_reach(sections)),
      d_inverse(power_of_two_from(tap_count()), fft::inverse, 4, 4),
      d_highest(
          static_cast<size_t>((1 - band_edge) * static_cast<double>(d_inverse.size()))),
      d_factors((2 * d_highest / max_lanes + 1) * (sections.size() + 1)),
      d_hinges(sections.size() + 1),
      d_bins(4 * d_inverse.size())
{
    set_sections(sections);
}

void tap_design::set_sections(const std::vector<section>& sections)
{
    const auto size = static_cast<double>(d_inverse.size());
    for (size_t point = 0; point <= 2 * d_highest; ++point) {
        const double frequency =
            (static_cast<double>(point) - static_cast<double>(d_highest)) / size;
        const auto put = [&](size_t hinge, std::complex<double> factor) {
            complex_lanes& lanes = d_factors[point / max_lanes * d_hinges.size() + hinge];
            lanes.re[point % max_lanes] = static_cast<float>(factor.real());
            lanes.im[point % max_lanes] = static_cast<float>(factor.imag());
        };
        // Each section's xx is taken out into the common factor.
        double gain = fade(frequency, d_fade_reach) / size;
        auto lag = static_cast<double>(d_delay);
        for (size_t i = 0; i < sections.size(); ++i) {
            const auto [delay, loss] = sections[i];
            put(i + 1, std::polar(std::exp(-loss), two_pi * frequency * delay));
            gain *= std::sqrt(1 + std::tanh(loss));
            lag += delay / 2;
        }
        put(0, std::polar(gain, -two_pi * frequency * lag));
    }
}

void tap_design::design(const std::vector<quaternion>& hinges, fft_buffer& taps)
{
    for (size_t hinge = 0; hinge < hinges.size(); ++hinge) {
        for (size_t i = 0; i < 4; ++i) {
            d_hinges[hinge][i] = static_cast<float>(hinges[hinge][i]);
        }
    }
    std::fill(d_bins.begin(), d_bins.end(), sample{});
    const size_t points = 2 * d_highest + 1;
    const size_t last_bin = d_inverse.size() - 1;
    std::array<std::array<sample, max_lanes>, 4> entries;
    for (size_t first = 0; first < points; first += max_lanes) {
        d_loops->respond(d_hinges.data(),
                         &d_factors[first / max_lanes * hinges.size()],
                         hinges.size() - 1,
                         entries);
        for (size_t lane = 0; lane < std::min(max_lanes, points - first); ++lane) {
            sample* bin = &d_bins[4 * ((first + lane - d_highest) & last_bin)];
            for (size_t entry = 0; entry < 4; ++entry) {
                bin[entry] += entries[entry][lane];
            }
        }
    }
    d_inverse(d_bins.data(), taps.data());
}

} // namespace gr::poldrift::kernel
