// SPDX-License-Identifier: GPL-3.0-or-later
#include "span_solver.h"

#include "kernel/core/angles.h"

#include <algorithm>

namespace gr::poldrift::kernel {
namespace {

// A block's ends fade over this many samples. A hard end would make power at the band's
// edge, which dispersion spreads far.
constexpr size_t taper = 32;

// A choice costs five blocks, so this spends 2% on following a slow change.
constexpr size_t blocks_between_choices = 256;

// The roughness of a block of Gaussian noise scatters by a fifth. A rise by half is a
// change of the signal, and adds at least 1.8 dB to the error.
constexpr double rougher = 1.5;
constexpr double smoother = 0.25;

// Well above the rounding of a few thousand steps in float32.
constexpr double least_budget = 1e-9;

//! Nothing travels further than the band's edge, and a chirp's end rings over a few
//! Fresnel zones.
size_t least_guard(double spread)
{
    const double extent = std::abs(spread);
    return static_cast<size_t>(extent / 2 + 2 * std::sqrt(extent)) + 3 * taper / 2;
}

//! Where a step's Kerr effect acts, as a share of the span, and the step's weight.
struct node {
    double place, weight;
};

//! A step's error grows as the power times its length cubed, so steps are even in the
//! cube root of the power. Gauss's nodes, tried at orders up to 16, did no better.
node node_of(size_t step, size_t steps, double loss)
{
    const double share = (static_cast<double>(step) + 0.5) / static_cast<double>(steps);
    const double fall = share * std::expm1(-loss / 3);
    return { loss > 0 ? -3 * std::log1p(fall) / loss : share, (1 + fall) * (1 + fall) };
}

} // namespace

span_solver::span_solver(double spread)
    // At least three quarters of each block are new.
    : d_size(std::max<size_t>(1024, power_of_two_from(8 * least_guard(spread)))),
      d_guard((least_guard(spread) + 7) / 8 * 8),
      d_forward(d_size, fft::forward),
      d_inverse(d_size, fft::inverse),
      d_input{ fft_buffer(d_size), fft_buffer(d_size) },
      d_bins(d_input),
      d_trial(d_input),
      d_finest(d_input)
{
}

void span_solver::load(block& history, const sample* x, const sample* y)
{
    for (size_t stream = 0; stream < 2; ++stream) {
        sample* const samples = d_input[stream].data();
        std::copy(history[stream].begin(), history[stream].end(), samples);
        std::copy_n(stream == 0 ? x : y, hop(), samples + 2 * d_guard);
        std::copy_n(samples + hop(), 2 * d_guard, history[stream].data());
        for (size_t i = 0; i < taper; ++i) {
            const float t = (static_cast<float>(i) + 0.5F) / taper;
            const float weight = t * t * t * (10 + t * (6 * t - 15));
            samples[i] *= weight;
            samples[d_size - 1 - i] *= weight;
        }
    }
}

void span_solver::choose_steps(const span_physics& span,
                               size_t spans,
                               double accuracy,
                               step_choice& choice)
{
    const auto [energy, squares, rough] =
        d_loops->measure(d_input[0].data(), d_input[1].data(), d_size);
    const double roughness = span.kerr * span.kerr * rough / energy;
    if (!std::isfinite(roughness)) { // silence, or a block that is spoilt anyway
        return;
    }
    if (choice.blocks_left > 0 && roughness <= rougher * choice.roughness &&
        roughness >= smoother * choice.roughness) {
        --choice.blocks_left;
        return;
    }
    // At worst the spans' errors add in amplitude, as a soliton's do. And an error in the
    // power grows into one of the phase, by all of the line's Kerr phase.
    const auto count = static_cast<double>(spans);
    const double phase = count * span.kerr * squares / energy;
    const double budget =
        std::max(accuracy / (count * count * (1 + phase * phase)), least_budget);
    const double allowed =
        budget * energy * static_cast<double>(hop()) / static_cast<double>(d_size);
    const auto suffices = [&] { return distance(d_trial, d_finest) <= allowed; };

    size_t too_few = 0;
    size_t enough = choice.suffices ? choice.steps : 1;
    propagate(span, enough, d_trial);
    propagate(span, 2 * enough, d_finest);
    while (!suffices() && 2 * enough <= max_steps) {
        too_few = enough;
        enough *= 2;
        d_trial.swap(d_finest);
        propagate(span, 2 * enough, d_finest);
    }
    choice.suffices = suffices();

    // Half a sample's delay negates what aliases, and leaves the rest as it is.
    propagate(span, 2 * enough, d_trial, 0.5F);
    choice.aliased = distance(d_trial, d_finest) / 4 * budget / allowed;

    while (choice.suffices && enough - too_few > 1 + enough / 16) {
        const size_t steps = (too_few + enough) / 2;
        propagate(span, steps, d_trial);
        (suffices() ? enough : too_few) = steps;
    }
    choice.steps = enough;
    choice.roughness = roughness;
    choice.blocks_left = blocks_between_choices;
}

void span_solver::solve(const span_physics& span, size_t steps, sample* x, sample* y)
{
    propagate(span, steps, d_trial);
    std::copy_n(&d_trial[0][d_guard], hop(), x);
    std::copy_n(&d_trial[1][d_guard], hop(), y);
}

//! The loss is left out, since the amplifier undoes it: it only weights the steps. The
//! signal is \p delay samples late on the way.
void span_solver::propagate(const span_physics& span,
                            size_t steps,
                            block& out,
                            float delay)
{
    const auto disperse = [&](const block& in, double share, float lag) {
        d_forward(in[0].data(), d_bins[0].data());
        d_forward(in[1].data(), d_bins[1].data());
        d_loops->disperse(
            d_bins[0].data(), d_bins[1].data(), d_size, share * span.spread, lag);
        d_inverse(d_bins[0].data(), out[0].data());
        d_inverse(d_bins[1].data(), out[1].data());
    };
    if (span.kerr == 0) {
        disperse(d_input, 1, 0);
        return;
    }
    double weights = 0;
    for (size_t step = 0; step < steps; ++step) {
        weights += node_of(step, steps, span.loss).weight;
    }
    double reached = 0;
    for (size_t step = 0; step < steps; ++step) {
        const auto [place, weight] = node_of(step, steps, span.loss);
        disperse(step == 0 ? d_input : out, place - reached, step == 0 ? delay : 0);
        // With a positive frequency as exp(+i omega t), a higher index retards the phase.
        const double turns = -span.kerr * weight / weights / two_pi;
        d_loops->kerr(out[0].data(), out[1].data(), d_size, static_cast<float>(turns));
        reached = place;
    }
    disperse(out, 1 - reached, -delay);
}

double span_solver::distance(const block& one, const block& other) const
{
    double energy = 0;
    for (size_t i = d_guard; i < d_size - d_guard; ++i) {
        const sample x = one[0][i] - other[0][i];
        const sample y = one[1][i] - other[1][i];
        energy += x.real() * x.real() + x.imag() * x.imag() + y.real() * y.real() +
                  y.imag() * y.imag();
    }
    return energy;
}

} // namespace gr::poldrift::kernel
