// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/types.h>

#include <complex>
#include <cstddef>
#include <functional>
#include <vector>

// Chromatic dispersion's transfer function, and filters that follow it. Frequencies are
// in cycles per sample.
namespace gr::poldrift::kernel {

constexpr double speed_of_light = 299'792'458.0;

//! The most samples over which dispersion may spread the band.
constexpr double max_dispersion_spread = 300'000;

//! By how many samples -samp_rate / 2 lags +samp_rate / 2: D L lambda^2 samp_rate^2 / c.
//! Throws std::invalid_argument for an argument that is bad, or spreads too far.
double dispersion_spread(double samp_rate, double ps_per_nm, double wavelength);

//! That of 1 ps/nm. Throws std::invalid_argument for a bad argument.
double spread_per_ps_per_nm(double samp_rate, double wavelength);

//! exp(-i beta2 L omega^2 / 2), which is exp(i pi spread frequency^2).
std::complex<double> dispersion_response(double spread, double frequency);

using frequency_response = std::function<std::complex<double>(double frequency)>;

//! Taps for \p response over [-1/2, 1/2), delayed by the middle tap's index, size() / 2.
//! Those within \p reach of the middle are exact, and a Hann taper of \p taper more
//! follows on each side.
std::vector<sample>
taps_for_response(const frequency_response& response, size_t reach, size_t taper);

//! The all-pass filter of dispersion_response(), delayed by size() / 2.
std::vector<sample> dispersion_taps(double spread);

} // namespace gr::poldrift::kernel
