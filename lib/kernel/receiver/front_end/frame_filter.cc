// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_filter.h"

#include "kernel/core/chromatic.h"

#include <algorithm>
#include <cmath>

namespace gr::poldrift::kernel {
namespace {

// A matched filter that is off by this share of the roll-off leaves ISI below -55 dB.
constexpr double centring_tolerance = 1e-3;

} // namespace

double edge_gains::operator()(double beyond) const
{
    const double place = (beyond / half_span + 1) * cells / 2 - 0.5;
    const double below = std::floor(place);
    const auto at = [this](double cell) {
        return cell >= 0 && cell < cells ? excess[static_cast<size_t>(cell)] : 0.0;
    };
    return 1 + at(below) + (place - below) * (at(below + 1) - at(below));
}

frame_filter::stream::stream(const frame_plan& plan)
    : dc(plan.hop_symbols()),
      input(plan.size),
      spectrum(2 * static_cast<size_t>(plan.span) + 1),
      filtered(plan.filtered_size)
{
}

frame_filter::frame_filter(const frame_plan& plan, const resampler& reader)
    : d_plan(plan),
      d_forward(plan.size, fft::forward),
      d_inverse(plan.filtered_size, fft::inverse),
      d_streams{ stream(plan), stream(plan) },
      d_bins(plan.size),
      d_product(plan.filtered_size),
      d_fixed_response(2 * static_cast<size_t>(plan.reach) + 1),
      d_response(d_fixed_response.size())
{
    for (ptrdiff_t k = -plan.reach; k <= plan.reach; ++k) {
        const auto bin = static_cast<double>(k);
        const double droop = reader.gain(bin / static_cast<double>(plan.filtered_size));
        d_fixed_response[static_cast<size_t>(k + plan.reach)] =
            sample(dispersion_response(-plan.spread, bin / plan.symbols()) /
                   (droop * static_cast<double>(plan.size)));
    }
}

void frame_filter::gather(const sample* x, const sample* y, size_t count)
{
    const size_t place = 2 * d_plan.margin + d_gathered;
    std::copy_n(x, count, d_streams[0].input.data() + place);
    std::copy_n(y, count, d_streams[1].input.data() + place);
    d_gathered += count;
}

bool frame_filter::filter(const std::array<iq_correction, 2>& iq,
                          bool learn_dc,
                          bool keep_spectra)
{
    if (d_stale) {
        build_response();
    }
    const size_t overlap = 2 * d_plan.margin;
    double power = 0;
    for (size_t p = 0; p < 2; ++p) {
        stream& one = d_streams[p];
        power += one.dc.process(one.input.data() + overlap, d_plan.hop(), learn_dc);
        transform(one, iq[p], keep_spectra);
        std::copy_n(one.input.data() + d_plan.hop(), overlap, one.input.data());
    }
    d_gathered = 0;
    return power > 0;
}

void frame_filter::transform(stream& one, const iq_correction& iq, bool keep_spectrum)
{
    // Near 1.2 samples per symbol an offset band wraps around, so a bin may count twice.
    const auto reach = static_cast<size_t>(d_plan.reach);
    sample* const spectrum = one.spectrum.data() + d_plan.span;
    d_forward(one.input.data(), d_bins.data());
    d_loops->filter_bins({ d_bins.data(),
                           d_bins.data() + d_bins.size(),
                           response(),
                           keep_spectrum ? spectrum : nullptr,
                           d_product.data(),
                           d_product.data() + d_product.size(),
                           reach,
                           static_cast<float>(-iq.skew / (2 * d_plan.symbols())),
                           sample(iq.image) });
    const size_t mask = d_plan.size - 1;
    for (ptrdiff_t k = d_plan.reach + 1; keep_spectrum && k <= d_plan.span; ++k) {
        spectrum[k] = d_bins[static_cast<size_t>(k) & mask];
        spectrum[-k] = d_bins[static_cast<size_t>(-k) & mask];
    }
    d_inverse(d_product.data(), one.filtered.data());
}

spectrum_pair frame_filter::spectra() const
{
    return { d_streams[0].spectrum.data() + d_plan.span,
             d_streams[1].spectrum.data() + d_plan.span };
}

void frame_filter::centre_on(double frequency)
{
    if (std::abs(frequency - d_centre) > centring_tolerance * d_plan.rolloff) {
        d_centre = frequency;
        d_stale = true;
    }
}

void frame_filter::set_edge_gains(const edge_gains& gains)
{
    d_stale = d_stale || gains.excess != d_edge_gains.excess;
    d_edge_gains = gains;
}

void frame_filter::build_response()
{
    for (size_t k = 0; k < d_response.size(); ++k) {
        const double bin = static_cast<double>(k) - static_cast<double>(d_plan.reach);
        const double frequency = bin / d_plan.symbols() - d_centre;
        const double gain =
            root_raised_cosine(std::abs(frequency) - 0.5, d_plan.rolloff) *
            d_edge_gains(frequency - std::copysign(0.5, frequency));
        d_response[k] = static_cast<float>(gain) * d_fixed_response[k];
    }
    d_stale = false;
}

void frame_filter::soften_dc()
{
    for (stream& one : d_streams) {
        one.dc.soften();
    }
}

void frame_filter::clear()
{
    for (stream& one : d_streams) {
        std::fill(one.input.begin(), one.input.end(), sample());
        std::fill(one.filtered.begin(), one.filtered.end(), sample());
    }
    d_gathered = 0;
}

} // namespace gr::poldrift::kernel
