// SPDX-License-Identifier: GPL-3.0-or-later
#include "resampler.h"

#include "kernel/core/angles.h"

#include <cmath>
#include <cstdint>
#include <utility>

namespace gr::poldrift::kernel {
namespace {

constexpr int fraction_bits = interpolation::fraction_bits;
constexpr size_t taps = interpolation::taps;

uint32_t fixed_phase(double turns)
{
    return static_cast<uint32_t>(std::llrint(wrap_turns(turns) * 0x1p32));
}

//! Its series: std::cyl_bessel_i would take a tenth of a short capture's time.
double bessel_i0(double x)
{
    double sum = 1;
    for (int k = 24; k > 0; --k) {
        sum = 1 + sum * (x * x / (4 * k * k));
    }
    return sum;
}

} // namespace

resampler::resampler(const frame_plan& plan)
    : d_plan(plan),
      d_table(size_t{ 1 } << interpolation::phase_bits),
      d_delay(2 * static_cast<size_t>(std::lround(
                      static_cast<double>(plan.hop() + plan.margin) / plan.ratio))),
      d_per_input(
          static_cast<int64_t>((plan.filtered_size << fraction_bits) / plan.size)),
      d_inputs_each(1 / static_cast<double>(d_per_input)),
      d_per_hop(static_cast<int64_t>(plan.hop()) * d_per_input),
      d_per_symbol(static_cast<double>(d_per_input) * plan.ratio),
      d_interpolate(std::abs(d_per_symbol / 0x1p33 - 1) < 5e-4 ? d_loops->delay
                                                               : d_loops->interpolate)
{
    // The main lobe ends where the first image of the band begins.
    const double highest =
        (plan.half_band() + plan.highest_offset - max_freq_offset / 2) * plan.symbols() /
        static_cast<double>(plan.filtered_size);
    d_shape = pi * taps * (1 - highest);

    for (size_t phase = 0; phase < d_table.size(); ++phase) {
        const double fraction =
            (static_cast<double>(phase) + 0.5) / static_cast<double>(d_table.size());
        for (size_t k = 0; k < taps; ++k) {
            const double distance =
                (static_cast<double>(k) - 1 - fraction) / (taps / 2.0);
            const double weight = bessel_i0(d_shape * std::sqrt(1 - distance * distance));
            d_table[phase][2 * k] = d_table[phase][2 * k + 1] =
                static_cast<float>(weight * std::exp(-d_shape));
        }
    }
    set_period(1);
    start(0, 0, 0);
}

double resampler::gain(double frequency) const
{
    const double root = std::sqrt(d_shape * d_shape - std::pow(pi * taps * frequency, 2));
    return taps * std::sinh(root) / root * std::exp(-d_shape);
}

void resampler::start(int64_t output, int64_t input, double first_time)
{
    const auto hop = static_cast<int64_t>(d_plan.hop());
    d_now.output = output;
    d_now.frame = input / hop;
    d_now.position = (input % hop + static_cast<int64_t>(d_plan.margin)) * d_per_input;
    d_now.phase = 0;
    skip(first_time - period() * static_cast<double>(d_delay) / 2);
}

void resampler::move_by(int64_t distance)
{
    d_now.position += distance;
    if (d_now.position < 0 || d_now.position >= d_per_hop) {
        const int64_t frames =
            (d_now.position - (d_now.position < 0 ? d_per_hop - 1 : 0)) / d_per_hop;
        d_now.frame += frames;
        d_now.position -= frames * d_per_hop;
    }
}

void resampler::seek(int64_t output)
{
    const int64_t count = output - std::exchange(d_now.output, output);
    move_by(count * d_now.step);
    d_now.phase += static_cast<uint32_t>(count) * d_now.phase_step;
}

void resampler::skip(double symbols)
{
    move_by(std::llrint(symbols * d_per_symbol));
    d_now.phase += fixed_phase(-frequency() * symbols);
}

int64_t resampler::due(int64_t inputs) const
{
    const int64_t ahead =
        (inputs - (d_now.frame + 1) * static_cast<int64_t>(d_plan.hop())) * d_per_input -
        d_now.position;
    return d_now.output + (ahead > 0 ? ahead + d_now.step - 1 : ahead) / d_now.step;
}

size_t resampler::read(
    const sample* x, const sample* y, sample* x_out, sample* y_out, size_t most)
{
    const int64_t left = d_per_hop - d_now.position;
    const size_t count = left >= static_cast<int64_t>(most) * d_now.step
                             ? most
                             : static_cast<size_t>((left - 1) / d_now.step + 1);
    const int64_t first =
        d_now.position + static_cast<int64_t>(d_plan.margin) * d_per_input;
    d_interpolate({ d_table.data(), first, d_now.step, count }, x, y, x_out, y_out);
    d_loops->turn(x_out, y_out, count, d_now.phase, d_now.phase_step);
    seek(d_now.output + static_cast<int64_t>(count));
    return count;
}

double resampler::sample_of(int64_t output) const
{
    const int64_t position = d_now.position + (output - d_now.output) * d_now.step;
    return static_cast<double>(d_now.frame * static_cast<int64_t>(d_plan.hop())) -
           static_cast<double>(d_plan.margin) +
           static_cast<double>(position) * d_inputs_each;
}

void resampler::set_period(double period)
{
    d_now.period = period;
    d_now.step = std::llrint(period / 2 * d_per_symbol);
    set_frequency(frequency());
}

void resampler::set_frequency(double frequency)
{
    d_now.frequency = frequency;
    d_now.phase_step = fixed_phase(-frequency * period() / 2);
}

} // namespace gr::poldrift::kernel
