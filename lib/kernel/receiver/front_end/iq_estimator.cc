// SPDX-License-Identifier: GPL-3.0-or-later
#include "iq_estimator.h"

#include "kernel/core/angles.h"
#include "kernel/core/matrices.h"

#include <algorithm>
#include <utility>

namespace gr::poldrift::kernel {
namespace {

// An estimate from n bins leaves an image of about 1 / n: -55 dB and -50 dB.
constexpr double imbalance_memory_bins = 3e5;
constexpr double skew_memory_bins = 1e5;
// As if this many bins had shown no skew, so that the first frames add under -30 dB.
constexpr double skew_prior_bins = 800;

// 6 dB, or 37 degrees.
constexpr double max_image = 1.0 / 3;
// Beyond half a symbol, the clock tones of I and Q are nearer the other way round.
constexpr double max_skew = 0.5;

// With no clock: each frame without a skew adds at most 1 RMS to a sum that leaks so,
// which then has a deviation of 2.
constexpr double coarse_leak = 7.0 / 8;
constexpr double coarse_from = 12;
// A frame with a burst's edge in it has fewer independent bins, and so shows more by
// chance.
constexpr double most_coarse = 3;

// Over so few bins no dispersion that fits the frame turns the correlation of f and -f.
constexpr ptrdiff_t low_bins = 32;
// That correlation is 1 / low_bins by chance, 2 |image|^2 more with imbalance, and at
// least 1/2 for a real-valued constellation at 0 Hz.
constexpr double improper_from = 0.2;

field_pair at(const spectrum_pair& spectra, ptrdiff_t bin)
{
    return { spectra[0][bin], spectra[1][bin] };
}

field_pair mirrored_at(const spectrum_pair& spectra, ptrdiff_t bin)
{
    return { std::conj(spectra[0][-bin]), std::conj(spectra[1][-bin]) };
}

field_pair times(const field_pair& a, std::complex<double> gain)
{
    return { a[0] * gain, a[1] * gain };
}

} // namespace

void iq_estimator::learn(const frame_filter& frame, double freq_offset, double period)
{
    if (signal_is_improper(frame.spectra())) {
        return;
    }
    learn_imbalance(frame.spectra());
    learn_skew(frame, freq_offset, period);
}

bool iq_estimator::signal_is_improper(const spectrum_pair& spectra)
{
    jones_matrix correlation{};
    double energy = 0;
    for (ptrdiff_t k = 1; k <= low_bins; ++k) {
        add_outer_product(correlation, at(spectra, k), mirrored_at(spectra, k));
        energy += (power(at(spectra, k)) + power(at(spectra, -k))) / 2;
    }
    if (energy > 0) {
        // It rises at once, and falls slowly.
        const double now = squared_norm(correlation) / (energy * energy);
        d_impropriety += (now > 2 * improper_from ? 1.0 : 0.25) * (now - d_impropriety);
    }
    return d_impropriety > improper_from;
}

void iq_estimator::learn_imbalance(const spectrum_pair& spectra)
{
    const auto last = static_cast<ptrdiff_t>(d_plan.symbols() / 2);
    d_frames = std::min(d_frames + 1,
                        std::max(1.0, 2 * imbalance_memory_bins / d_plan.symbols()));
    for (size_t p = 0; p < 2; ++p) {
        std::complex<double> correlation;
        double energy = 0;
        for (ptrdiff_t k = 1; k <= last; ++k) {
            const std::complex<double> above = spectra[p][k];
            const std::complex<double> below = spectra[p][-k];
            correlation += above * below;
            energy += std::norm(above) + std::norm(below);
        }
        // A wild sample is as improper as can be, and no fault of the receiver's.
        if (std::abs(correlation) < max_image * energy) {
            std::complex<double>& image = d_corrections[p].image;
            image += 2 / (d_frames + 1) * correlation / energy;
            image *= max_image / std::max(max_image, std::abs(image));
        }
    }
}

// A skew s adds i pi f s of the signal to its mirror image. So where the tone is
// C = sum upper lower^H, putting the mirror in place of one edge gives i pi |f| s C.
void iq_estimator::learn_skew(const frame_filter& frame,
                              double freq_offset,
                              double period)
{
    const spectrum_pair spectra = frame.spectra();
    const sample* const response = frame.response();
    const double bins = d_plan.symbols();
    const ptrdiff_t apart = std::lround(period > 0 ? bins / period : bins);
    const ptrdiff_t middle = std::lround((0.5 + freq_offset) * bins);
    const ptrdiff_t half_width = std::lround(0.4 * d_plan.rolloff * bins);

    jones_matrix tone{};
    jones_matrix upper_mirrored{};
    jones_matrix lower_mirrored{};
    double upper_energy = 0;
    double lower_energy = 0;
    double mirrored_by_chance = 0;
    for (ptrdiff_t k = middle - half_width; k <= middle + half_width; ++k) {
        const ptrdiff_t low = k - apart;
        const field_pair upper = times(at(spectra, k), response[k]);
        const field_pair lower = times(at(spectra, low), response[low]);
        const field_pair upper_image = times(mirrored_at(spectra, k), response[k]);
        const field_pair lower_image = times(mirrored_at(spectra, low), response[low]);
        add_outer_product(tone, upper, lower);
        add_outer_product(upper_mirrored, upper_image, lower);
        add_outer_product(lower_mirrored, upper, lower_image);
        mirrored_by_chance +=
            power(upper_image) * power(lower) + power(upper) * power(lower_image);
        upper_energy += power(upper);
        lower_energy += power(lower);
    }
    if (!(upper_energy * lower_energy > 0)) {
        return;
    }

    // An error in the skew does harm as the band's mean square frequency.
    const double harm = 1 + 12 * d_plan.hint * d_plan.hint;
    // A clean tone has 1/20 of the energies' product in each row and each column.
    const double to_bins =
        20 / pi * static_cast<double>(2 * half_width + 1) / (upper_energy * lower_energy);
    for (size_t p = 0; p < 2; ++p) {
        double leak = 0;
        double slope = 0;
        double excess = 0; // of the tone over its mirror image
        for (size_t q = 0; q < 2; ++q) {
            const size_t in_row = 2 * p + q;
            const size_t in_column = 2 * q + p;
            leak += std::imag(upper_mirrored[in_row] * std::conj(tone[in_row]) +
                              lower_mirrored[in_column] * std::conj(tone[in_column]));
            slope += pi * ((0.5 + freq_offset) * std::norm(tone[in_row]) +
                           (0.5 - freq_offset) * std::norm(tone[in_column]));
            excess += std::norm(tone[in_row]) + std::norm(tone[in_column]) -
                      std::norm(upper_mirrored[in_row]) -
                      std::norm(lower_mirrored[in_column]);
        }
        double& skew = d_corrections[p].skew;
        if (period == 0) {
            // Near half a symbol, the tone is all in the mirror image, and hides the
            // clock.
            std::complex<double>& coarse = d_coarse[p];
            const double chance = mirrored_by_chance / 2; // in a row and a column
            const std::complex<double> shown =
                std::complex(excess + chance, 2 * leak) / chance;
            coarse = coarse_leak * coarse +
                     shown / std::max(std::abs(shown) / most_coarse, 1.0);
            if (std::abs(coarse) > coarse_from && coarse.real() < -coarse_from / 2) {
                skew += std::arg(std::exchange(coarse, 0)) / two_pi;
                skew -= std::round(skew);
            }
            continue;
        }
        d_coarse[p] = 0;
        d_edge_bins[p] =
            std::min(d_edge_bins[p] + to_bins * slope, 2 * harm * skew_memory_bins);
        const double gain =
            2 / (d_edge_bins[p] + to_bins * slope + harm * skew_prior_bins);
        skew = std::clamp(skew + gain * to_bins * leak, -max_skew, max_skew);
    }
}

} // namespace gr::poldrift::kernel
