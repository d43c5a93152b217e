// SPDX-License-Identifier: GPL-3.0-or-later
#include "timing_loop.h"

#include "kernel/core/angles.h"
#include "kernel/core/matrices.h"

#include <algorithm>
#include <utility>

namespace gr::poldrift::kernel {
namespace {

// An edge of 20 bins gives a tone of 3.5 times the power that noise does. In the longest
// block, 200 ppm turns the tone by less than half a turn.
constexpr double least_edge_bins = 20;
constexpr size_t shortest_block = 512;
constexpr size_t longest_block = 2048;

// A Hann window makes neighbouring bins alike, which raises the variance of their sum.
constexpr double hann_variance = 35.0 / 18;
// This share of a bin's mean power counts as noise, so that the interpolator's spurs on a
// constant signal are not taken for a tone.
constexpr double spur_share = 1e-3;
// What is left of DC fades away in silence. Below this power its squares leave float's
// range, and the spurs would go unweighed.
constexpr double faintest_power = 1e-36;

// Against the last, a tone of noise has a variance of 1/4, or 1 on one polarization. So
// the leaky sum's deviation is 2.9 at most, and noise passes the limit once in 1e5
// blocks.
constexpr double search_leak = 1.0 / 16;
constexpr double lock_from = 10;
// Along a known tone, noise has a mean square of 1/4. It passes this once in 1e12 blocks,
// or once in 1,000 if it is all on one polarization.
constexpr double known_from = 7;

// Page's cumulative sum (Biometrika 41, 100, 1954): a block that shows less than this
// share of the usual tone adds to the doubt, and 6 blocks with none lose the lock.
constexpr double faint_share = 0.5;
constexpr double max_doubt = 2.9;
constexpr double least_level = 0.7;

// A clock that is lost this far off, past the limit of 200 ppm, was a false first
// estimate. Kept, it would be known again at once, and lost again for ever.
constexpr double likely_clock_offset = 3e-4;

// The running mean keeps up with a polarization that turns by a radian in a block.
constexpr double tone_gain = 0.5;
constexpr double level_gain = 1.0 / 16;

// The filter's memory is as short as leaves this jitter, whose ISI is below -43 dB.
constexpr double wanted_jitter = 0.003;
constexpr double shortest_memory = 32;
constexpr double longest_memory = 256;
// After each run of so many clean looks, a strong tone needs one block more between them.
constexpr size_t steadying_looks = 32;

//! Has twice the tone's phase. Its modulus is near 1 or above, unless one polarization is
//! dark and the other is split evenly over half a symbol.
std::complex<double> doubled_phasor(const jones_matrix& tone)
{
    const double norm = squared_norm(tone);
    const std::complex<double> doubled = 2.0 * determinant(tone) / norm;
    const std::complex<double> trace = tone[0] + tone[3];
    return doubled + std::pow(1 - std::abs(doubled), 2) * trace * trace / norm;
}

//! The tone, turned to no timing error as far as its phase can be told.
jones_matrix anchored(const jones_matrix& tone)
{
    const std::complex<double> phasor = doubled_phasor(tone);
    const double trust = std::clamp(4 * (std::abs(phasor) - 0.15), 0.0, 1.0);
    return scaled(tone, std::polar(1.0, -trust * std::arg(phasor) / 2));
}

} // namespace

timing_loop::timing_loop(double rolloff)
    : d_symbols(
          std::clamp(power_of_two_from(static_cast<size_t>(least_edge_bins / rolloff)),
                     shortest_block,
                     longest_block)),
      d_half_width(static_cast<size_t>(0.4 * rolloff * static_cast<double>(d_symbols))),
      d_transform(2 * d_symbols, fft::forward),
      d_window(2 * d_symbols),
      d_windowed(2 * d_symbols),
      d_bins{ fft_buffer(2 * d_symbols), fft_buffer(2 * d_symbols) }
{
    for (size_t k = 0; k < d_window.size(); ++k) {
        const double along =
            static_cast<double>(k) / static_cast<double>(d_window.size());
        d_window[k] = static_cast<float>(std::pow(std::sin(pi * along), 2));
    }
}

void timing_loop::resume(const std::optional<track>& from)
{
    d_locked = from.has_value();
    d_track = from.value_or(d_track);
    d_doubt = 0;
    d_clean_looks = d_blocks_since_look = 0;
    d_last_tone = {};
    d_turning = 0;
    d_strengths = {};
}

void timing_loop::interrupt()
{
    resume(std::nullopt);
    d_spoilt_blocks = 1;
}

bool timing_loop::wants_block(bool is_calm)
{
    const bool is_strong = d_locked && d_track.blocks < 2 * shortest_memory;
    const size_t stride = is_strong ? 1 + d_clean_looks / steadying_looks : 1;
    d_blocks_since_look += d_locked ? 1 : 0;
    return !d_locked ||
           d_blocks_since_look >=
               std::min(stride, (is_calm ? 8 : 2) * shortest_block / d_symbols);
}

bool timing_loop::observe(const sample* x,
                          const sample* y,
                          resampler& steered,
                          bool keeps_timing)
{
    if (std::exchange(d_spoilt_blocks, 0) > 0) {
        return false;
    }
    const double energy_before = d_energy;
    transform(x, y);
    const jones_matrix tone = scaled(tone_at(0), d_track.turn);
    // A burst's edge leaves few symbols in a block, whose tone would count in full. It
    // may still show that a known clock is back.
    const bool is_edge =
        std::min(d_energy, energy_before) < 0.6 * std::max(d_energy, energy_before);
    const jones_matrix last = std::exchange(d_last_tone, tone);
    if (is_edge && (d_locked || keeps_timing)) {
        return false;
    }
    if (d_locked && !follow(tone,
                            std::max<size_t>(std::exchange(d_blocks_since_look, 0), 1),
                            steered)) {
        return false;
    }
    if (!d_locked) {
        balance = {};
        search(tone, is_edge ? 0 : inner_product(last, tone), steered, keeps_timing);
        d_track.blocks = is_edge ? 0 : d_track.blocks;
    }
    if (d_locked) {
        balance.observe(d_bins, tone);
    }
    return d_locked;
}

void timing_loop::transform(const sample* x, const sample* y)
{
    d_energy = 0;
    for (size_t p = 0; p < 2; ++p) {
        d_loops->multiply(
            p == 0 ? x : y, d_window.data(), d_windowed.data(), 2 * d_symbols);
        d_energy +=
            d_loops->centre(d_windowed.data(), d_windowed.data(), 2 * d_symbols, 0)
                .energy;
        d_transform(d_windowed.data(), d_bins[p].data());
    }
}

// Between edges that are \p shift bins further apart than a symbol rate. It is scaled so
// that noise gives a squared norm of 1.
jones_matrix timing_loop::tone_at(ptrdiff_t shift) const
{
    if (d_energy < faintest_power * static_cast<double>(d_symbols)) {
        return {};
    }
    const auto at = [this](size_t bin) {
        return field_pair{ d_bins[0][bin], d_bins[1][bin] };
    };

    const double spurs = spur_share * d_energy;
    jones_matrix tone{};
    double variance = 0;
    for (size_t k = d_symbols / 2 - d_half_width; k <= d_symbols / 2 + d_half_width;
         ++k) {
        const field_pair upper = at(k);
        const field_pair lower = at(k + d_symbols - shift);
        add_outer_product(tone, upper, lower);
        variance += hann_variance * (power(upper) * power(lower) + spurs * spurs);
    }
    return scaled(tone, variance > 0 ? 1 / std::sqrt(variance) : 0.0);
}

// The clock's error is the turn from one block to the next (Kay, IEEE Trans. ASSP 37,
// 1987, 1989). A fibre that rotates adds nothing to it: unitaries have real inner
// products.
void timing_loop::search(const jones_matrix& tone,
                         std::complex<double> turn,
                         resampler& steered,
                         bool keeps_timing)
{
    d_turning = (1 - search_leak) * d_turning + turn;
    for (size_t bin = 0; bin < d_strengths.size(); ++bin) {
        d_strengths[bin] = (1 - search_leak) * d_strengths[bin] +
                           squared_norm(tone_at(static_cast<ptrdiff_t>(bin) - 1));
    }
    // A tone that was seen before is known again at once.
    const double known =
        std::norm(inner_product(d_track.tone, tone)) / squared_norm(d_track.tone);
    const bool is_back =
        known > std::max(known_from, faint_share * d_track.level * d_track.level);
    if (!is_back && (std::abs(d_turning) < lock_from ||
                     std::real(turn * std::conj(d_turning)) <= 0)) {
        return;
    }
    const double drift = is_back ? 0 : -std::arg(d_turning) / two_pi;
    const double period = steered.period() + drift / static_cast<double>(d_symbols);
    // A clock that is off by a whole turn more in each block has the same drift, but its
    // tone is in the next bin. The true tone leans towards that bin too, by the drift.
    const auto& [below, here, above] = d_strengths;
    if (std::abs(period - 1) > max_clock_offset ||
        below > here * (1 + 2 * std::max(drift, 0.0)) ||
        above > here * (1 - 2 * std::min(drift, 0.0))) {
        return;
    }

    // Of the two timings that are half a symbol apart, take the one from before the loss,
    // which an equalizer's taps still fit, or else that of the symbols' centres.
    jones_matrix mean = anchored(tone);
    const jones_matrix wanted =
        d_track.level > 0 ? d_track.tone : jones_matrix{ 1, 0, 0, 1 };
    if (inner_product(wanted, mean).real() < 0) {
        mean = scaled(mean, -1);
    }
    const double error = -std::arg(inner_product(mean, tone)) / two_pi + drift / 2;
    steered.skip(keeps_timing ? 0 : error);
    const auto turn_to_hold =
        d_track.turn * std::polar(1.0, keeps_timing ? two_pi * error : 0);
    steered.set_period(period);

    constexpr double first_variance = 0.05 * 0.05;
    resume(track{ mean,
                  is_back ? d_track.level : std::sqrt(std::abs(turn)),
                  first_variance,
                  turn_to_hold,
                  2 });
}

bool timing_loop::follow(const jones_matrix& tone, size_t blocks, resampler& steered)
{
    track& now = d_track;
    const std::complex<double> match =
        inner_product(now.tone, tone) / std::sqrt(squared_norm(now.tone));
    const double usual = std::max(now.level, least_level);
    d_doubt = std::max(0.0, d_doubt + faint_share - match.real() / usual);
    d_clean_looks = d_doubt > faint_share / 2 ? 0 : d_clean_looks + 1;
    if (d_doubt > max_doubt) {
        resume(std::nullopt);
        if (std::abs(steered.period() - 1) > likely_clock_offset) {
            steered.set_period(1);
            d_track = {};
        }
        return false;
    }
    if (match.real() < faint_share / 2 * usual) {
        return false;
    }
    now.level += level_gain * (match.real() - now.level);

    if (now.blocks == 0) { // the timing so far is a guess, which says nothing of the rate
        steered.skip(-std::arg(match) / two_pi);
        now.blocks = 2;
        return true;
    }
    const double limit = 4 * std::sqrt(now.variance) + wanted_jitter;
    const double error = std::clamp(-std::arg(match) / two_pi, -limit, limit);
    now.variance += level_gain * (error * error - now.variance);

    // The gains of a least-squares line through the last n blocks (Morrison,
    // "Introduction to Sequential Smoothing and Prediction", 1969), whose end has 4 / n
    // of their variance.
    const double memory = std::clamp(4 * now.variance / (wanted_jitter * wanted_jitter),
                                     shortest_memory,
                                     longest_memory);
    const double n = now.blocks = std::min(now.blocks + 1, memory);
    const double drift = 6 / (n * (n + 1)) * error / static_cast<double>(blocks);
    steered.skip(2 * (2 * n - 1) / (n * (n + 1)) * error + drift / 2);
    steered.set_period(
        std::clamp(steered.period() + drift / static_cast<double>(d_symbols),
                   1 - max_clock_offset,
                   1 + max_clock_offset));

    const jones_matrix aligned = scaled(tone, std::conj(match) / std::abs(match));
    for (size_t k = 0; k < 4; ++k) {
        now.tone[k] += tone_gain * (aligned[k] - now.tone[k]);
    }
    now.tone = anchored(now.tone);
    return true;
}

} // namespace gr::poldrift::kernel
