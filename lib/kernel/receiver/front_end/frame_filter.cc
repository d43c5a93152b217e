// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_filter.h"

#include "kernel/core/chromatic.h"
#include "kernel/core/thread_team.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace gr::poldrift::kernel {
namespace {

// A matched filter that is off by this share of the roll-off leaves ISI below -55 dB.
constexpr double centring_tolerance = 1e-3;

// The mean of n symbols takes 1 / n of their power with it: -54 dB.
constexpr double memory_symbols = 1 << 18;

// A frame's mean has about 1e-3 of its power by chance. At this share, the DC has moved.
constexpr double moved_share = 0.05;

// Rounding leaves a constant up to a tenth of this share of its power as variance.
constexpr double constant_share = 1e-5;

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

frame_filter::frame_filter(const frame_plan& plan, const resampler& reader)
    : d_plan(plan),
      d_forward(plan.size, fft::forward),
      d_inverse(plan.filtered_size, fft::inverse),
      d_input(plan.size),
      d_bins(plan.size),
      d_product(plan.filtered_size),
      d_fixed_response(2 * static_cast<size_t>(plan.reach) + 1),
      d_response(d_fixed_response.size())
{
    for (frame& one : d_frames) {
        one.spectrum.fill(fft_buffer(2 * static_cast<size_t>(plan.span) + 1));
        one.filtered.fill(fft_buffer(plan.filtered_size + widest_vector));
    }
    for (ptrdiff_t k = -plan.reach; k <= plan.reach; ++k) {
        const auto bin = static_cast<double>(k);
        const double droop = reader.gain(bin / static_cast<double>(plan.filtered_size));
        d_fixed_response[static_cast<size_t>(k + plan.reach)] =
            sample(dispersion_response(-plan.spread, bin / plan.symbols()) /
                   (droop * static_cast<double>(plan.size)));
    }
}

void frame_filter::load(const tape& input, const request& wanted)
{
    const int64_t ordered = d_ordered;
    if (withdraw_order() && ordered == wanted.number) {
        make(input, d_frames[ordered & 1]);
    } else if (ordered != none &&
               ordered != wanted.number) { // whether or not it was made
        d_frames[ordered & 1].made_for = {};
    }
    d_present = wanted.number & 1;
    if (present().number != wanted.number || present().use < wanted.use) {
        prepare(wanted);
        make(input, d_frames[d_present]);
    }
    if (wanted.use > purpose::reading) {
        d_dc = d_frames[d_present].dc;
    }
}

//! Returns whether the frame is still to be made.
bool frame_filter::withdraw_order()
{
    int64_t ordered = std::exchange(d_ordered, none);
    const bool was_waiting =
        ordered != none && d_offer.compare_exchange_strong(ordered, none);
    spin_until([&] { return d_offer.load() == none; });
    return was_waiting;
}

void frame_filter::order(const request& next)
{
    prepare(next);
    d_offer.store(d_ordered = next.number);
}

void frame_filter::help(const tape& input)
{
    int64_t number = d_offer.load();
    if (number > claimed &&
        (number + 1) * static_cast<int64_t>(d_plan.hop()) <= input[0].end() &&
        d_offer.compare_exchange_strong(number, claimed)) {
        make(input, d_frames[number & 1]);
        d_offer.store(none);
    }
}

void frame_filter::discard()
{
    withdraw_order();
    d_frames[0].made_for = d_frames[1].made_for = {};
}

void frame_filter::prepare(const request& wanted)
{
    if (d_stale) {
        build_response();
    }
    d_frames[wanted.number & 1].made_for = wanted;
    d_frames[wanted.number & 1].dc = d_dc;
}

double
frame_filter::running_mean::observe(const moments& sums, double count, double memory)
{
    std::complex<double> error = sums.sum / count;
    const double mean_square = sums.energy / count;
    const double variance = mean_square - std::norm(error);
    if (mean_square > 0) {
        if (std::norm(error) > moved_share * mean_square) {
            frames = 0;
        } else if (frames > 0 && std::norm(error) > moved_share * last_power) {
            error = 0; // a wild sample, or the first frame of a burst
        }
        frames = std::min(frames + 1, memory);
        // Weights that grow with time forget a bad start as 1 / n^2.
        mean += 2 / (frames + 1) * error;
    }
    // A wild sample may be in two frames, which overlap.
    const double power = variance > constant_share * mean_square ? variance : 0;
    last_power = last_power > 0 ? std::min(power, 16 * last_power) : power;
    return power;
}

//! Fills the transform's input, and returns whether anything is heard in it.
bool frame_filter::gather(const backlog<sample>& input,
                          const request& wanted,
                          running_mean& dc)
{
    const int64_t end = (wanted.number + 1) * static_cast<int64_t>(d_plan.hop());
    const int64_t count = std::min(end - wanted.floor, static_cast<int64_t>(d_plan.size));
    if (count <= 0) {
        return false;
    }
    sample* const first = d_input.data() + d_plan.size - count;
    std::fill(d_input.data(), first, sample{});
    const std::complex<double> removed = dc.mean;
    const moments sums =
        d_loops->centre(&input[end - count], first, count, sample(removed));
    running_mean learnt = dc;
    const double power =
        learnt.observe(sums,
                       static_cast<double>(count),
                       std::max(1.0, 2 * memory_symbols / d_plan.hop_symbols()));
    dc = wanted.use > purpose::reading ? learnt : dc;
    if (std::norm(dc.mean - removed) > constant_share * power) {
        d_loops->centre(&input[end - count], first, count, sample(dc.mean));
    }
    return power > 0; // or else the steps of a mean that fades would pass for a clock
}

void frame_filter::make(const tape& input, frame& made)
{
    const request& wanted = made.made_for;
    const bool studies = wanted.use == purpose::study;
    made.is_silent = true;
    for (size_t p = 0; p < 2; ++p) {
        if (!gather(input[p], wanted, made.dc[p])) {
            std::fill(made.spectrum[p].begin(), made.spectrum[p].end(), sample{});
            std::fill(made.filtered[p].begin(), made.filtered[p].end(), sample{});
            continue;
        }
        made.is_silent = false;
        sample* const spectrum = made.spectrum[p].data() + d_plan.span;
        d_forward(d_input.data(), d_bins.data());
        // Near 1.2 samples per symbol an offset band wraps around, so a bin may count
        // twice.
        d_loops->filter_bins(
            { d_bins.data(),
              d_bins.data() + d_bins.size(),
              response(),
              studies ? spectrum : nullptr,
              d_product.data(),
              d_product.data() + d_product.size(),
              static_cast<size_t>(d_plan.reach),
              static_cast<float>(-wanted.iq[p].skew / (2 * d_plan.symbols())),
              sample(wanted.iq[p].image) });
        const size_t mask = d_plan.size - 1;
        for (ptrdiff_t k = d_plan.reach + 1; studies && k <= d_plan.span; ++k) {
            spectrum[k] = d_bins[static_cast<size_t>(k) & mask];
            spectrum[-k] = d_bins[static_cast<size_t>(-k) & mask];
        }
        d_inverse(d_product.data(), made.filtered[p].data());
    }
}

spectrum_pair frame_filter::spectra() const
{
    const auto& [x, y] = d_frames[d_present].spectrum;
    return { x.data() + d_plan.span, y.data() + d_plan.span };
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
    for (running_mean& dc : d_dc) {
        dc.frames = std::min(dc.frames, 2.0);
    }
}

void frame_filter::keep(archive& state)
{
    int64_t offered = d_offer.load();
    state(d_frames,
          d_present,
          d_ordered,
          offered,
          d_dc,
          d_response,
          d_edge_gains,
          d_centre,
          d_stale);
    d_offer.store(offered);
}

} // namespace gr::poldrift::kernel
