// SPDX-License-Identifier: GPL-3.0-or-later
#include "chromatic.h"

#include "angles.h"
#include "checks.h"
#include "fft.h"

namespace gr::poldrift::kernel {
namespace {

constexpr double seconds_per_metre = 1e-12 / 1e-9; // in 1 ps/nm

// From ultraviolet to far infrared. A value outside was not given in metres.
constexpr double min_wavelength = 100e-9;
constexpr double max_wavelength = 100e-6;

// The response has a corner at the band's edge, which a taper of n taps smooths over
// about 2 / n: this keeps its ripple below -65 dB up to 0.4.
constexpr size_t least_taper = 72;

} // namespace

double spread_per_ps_per_nm(double samp_rate, double wavelength)
{
    require_positive("samp_rate", samp_rate);
    require_between("wavelength (in metres)", wavelength, min_wavelength, max_wavelength);
    return seconds_per_metre * std::pow(wavelength * samp_rate, 2) / speed_of_light;
}

double dispersion_spread(double samp_rate, double ps_per_nm, double wavelength)
{
    const double per_ps_per_nm = spread_per_ps_per_nm(samp_rate, wavelength);
    require_finite("ps_per_nm", ps_per_nm);
    if (ps_per_nm == 0.0) {
        return 0.0;
    }
    const double spread = ps_per_nm * per_ps_per_nm;
    if (std::abs(spread) > max_dispersion_spread) {
        reject("ps_per_nm",
               "within +-" + to_text(std::floor(max_dispersion_spread / per_ps_per_nm)) +
                   " at a samp_rate of " + to_text(samp_rate),
               ps_per_nm);
    }
    return spread;
}

std::complex<double> dispersion_response(double spread, double frequency)
{
    return std::polar(1.0, pi * spread * frequency * frequency);
}

std::vector<sample>
taps_for_response(const frequency_response& response, size_t reach, size_t taper)
{
    const size_t middle = reach + taper;
    // Tails that fall as 1 / n^2 alias below -100 dB on a grid this fine.
    const size_t size = power_of_two_from(4 * middle + 4096);
    fft_buffer bins(size);
    fft_buffer impulse(size);
    const auto points = static_cast<double>(size);
    for (size_t bin = 0; bin < size; ++bin) {
        const double frequency = static_cast<double>(bin) / points;
        bins[bin] =
            sample(response(frequency < 0.5 ? frequency : frequency - 1) / points);
    }
    fft(size, fft::inverse)(bins.data(), impulse.data());

    std::vector<sample> taps(2 * middle + 1);
    for (size_t lag = 0; lag <= middle; ++lag) {
        const double tapered = lag <= reach ? 0.0
                                            : static_cast<double>(lag - reach) /
                                                  static_cast<double>(taper + 1);
        const auto weight = static_cast<float>(0.5 + 0.5 * std::cos(pi * tapered));
        taps[middle + lag] = weight * impulse[lag];
        taps[middle - lag] = weight * impulse[lag == 0 ? 0 : size - lag];
    }
    return taps;
}

std::vector<sample> dispersion_taps(double spread)
{
    // A chirp's end rings over a Fresnel zone, the root of its length.
    const double extent = std::abs(spread);
    return taps_for_response(
        [spread](double frequency) { return dispersion_response(spread, frequency); },
        static_cast<size_t>(std::ceil(extent / 2)),
        least_taper + static_cast<size_t>(std::sqrt(extent)));
}

} // namespace gr::poldrift::kernel
