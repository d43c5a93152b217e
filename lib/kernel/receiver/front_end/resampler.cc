// SPDX-License-Identifier: GPL-3.0-or-later
#include "resampler.h"

#include "kernel/core/angles.h"

namespace gr::poldrift::kernel {
namespace {

constexpr int fraction_bits = interpolation::fraction_bits;
constexpr size_t taps = interpolation::taps;

uint32_t fixed_phase(double turns)
{
    return static_cast<uint32_t>(std::llrint(wrap_turns(turns) * 0x1p32));
}

} // namespace

resampler::resampler(const frame_plan& plan)
    : d_plan(plan),
      d_table(size_t{ 1 } << interpolation::phase_bits),
      d_delay(2 * static_cast<size_t>(std::lround(
                      static_cast<double>(plan.hop() + plan.margin) / plan.ratio))),
      d_per_input(
          static_cast<int64_t>((plan.filtered_size << fraction_bits) / plan.size)),
      d_per_symbol(static_cast<double>(d_per_input) * plan.ratio)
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
            const double weight =
                std::cyl_bessel_i(0.0, d_shape * std::sqrt(1 - distance * distance));
            d_table[phase][2 * k] = d_table[phase][2 * k + 1] =
                static_cast<float>(weight * std::exp(-d_shape));
        }
    }
    update_steps();
    start(0);
}

double resampler::gain(double frequency) const
{
    const double root = std::sqrt(d_shape * d_shape - std::pow(pi * taps * frequency, 2));
    return taps * std::sinh(root) / root * std::exp(-d_shape);
}

void resampler::start(double first_time)
{
    d_frame_start = -static_cast<int64_t>(d_plan.size);
    const double time = first_time - d_period * static_cast<double>(d_delay) / 2;
    d_position = std::llrint(time * d_per_symbol) - d_frame_start * d_per_input;
    d_phase = fixed_phase(-d_frequency * time);
}

void resampler::next_frame()
{
    const auto hop = static_cast<int64_t>(d_plan.hop());
    d_frame_start += hop;
    d_position -= hop * d_per_input;
}

size_t resampler::due(size_t gathered) const
{
    const int64_t end = static_cast<int64_t>(d_plan.margin + gathered) * d_per_input;
    return end > d_position ? static_cast<size_t>((end - d_position - 1) / d_step + 1)
                            : 0;
}

void resampler::read(
    const sample* x, const sample* y, sample* x_out, sample* y_out, size_t count)
{
    d_interpolate({ d_table.data(), d_position, d_step, count }, x, y, x_out, y_out);
    d_position += static_cast<int64_t>(count) * d_step;
    d_loops->turn(x_out, y_out, count, d_phase, d_phase_step);
    d_phase += static_cast<uint32_t>(count) * d_phase_step;
}

double resampler::time() const
{
    return static_cast<double>(d_frame_start) / d_plan.ratio +
           static_cast<double>(d_position) / d_per_symbol;
}

void resampler::skip(double symbols)
{
    d_position += std::llrint(symbols * d_per_symbol);
    d_phase += fixed_phase(-d_frequency * symbols);
}

void resampler::set_period(double period)
{
    d_period = period;
    update_steps();
}

void resampler::set_frequency(double frequency)
{
    d_frequency = frequency;
    update_steps();
}

void resampler::update_steps()
{
    d_step = std::llrint(d_period / 2 * d_per_symbol);
    d_phase_step = fixed_phase(-d_frequency * d_period / 2);
}

} // namespace gr::poldrift::kernel
