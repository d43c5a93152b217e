// SPDX-License-Identifier: GPL-3.0-or-later
#include "sample_clock.h"

#include "kernel/core/angles.h"

namespace gr::poldrift::kernel {

//! A sinc under a window that is nearly Kaiser's, whose main lobe fills the transition
//! from 0.4 to 0.6 cycles per sample.
double sample_clock::weight_at(double time)
{
    constexpr double half = taps / 2.0;
    constexpr double beta = pi * 0.19 * half;
    if (std::abs(time) > half) {
        return 0;
    }
    const double window =
        std::cosh(beta * std::sqrt(1 - time * time / (half * half))) / std::cosh(beta);
    return time == 0 ? 1 : window * std::sin(pi * time) / (pi * time);
}

sample_clock::sample_clock(double offset, size_t late)
    : d_weights((1U << phase_bits) + 1),
      d_step(std::llrint(std::ldexp(offset, fraction_bits)) +
             (int64_t{ 1 } << fraction_bits))
{
    constexpr size_t half = taps / 2;
    for (size_t phase = 0; phase < d_weights.size(); ++phase) {
        const double fraction = std::ldexp(static_cast<double>(phase), -phase_bits);
        for (size_t k = 0; k < taps; ++k) {
            d_weights[phase][k] = static_cast<float>(
                weight_at(static_cast<double>(k + 1) - double{ half } - fraction));
        }
    }
    const auto newest = static_cast<int64_t>(late + half) << fraction_bits;
    d_delay = static_cast<size_t>(newest / d_step);
    d_position = newest % d_step;
}

size_t sample_clock::output_count(size_t count) const
{
    const double step = std::ldexp(static_cast<double>(d_step), -fraction_bits);
    return static_cast<size_t>(static_cast<double>(count) / step) + 2;
}

size_t sample_clock::process(const rails& in, size_t count, rails& out)
{
    constexpr int rest_bits = fraction_bits - phase_bits;
    constexpr int64_t rest_unit = int64_t{ 1 } << rest_bits;
    const auto end = static_cast<int64_t>(count) << fraction_bits;
    size_t written = 0;
    for (; d_position < end; d_position += d_step, ++written) {
        const auto oldest = static_cast<size_t>(d_position >> fraction_bits) + 1;
        const auto phase =
            static_cast<size_t>(d_position >> rest_bits) % (1U << phase_bits);
        const float rest =
            static_cast<float>(d_position % rest_unit) / static_cast<float>(rest_unit);
        std::array<float, taps> weights;
        for (size_t k = 0; k < taps; ++k) {
            const float before = d_weights[phase][k];
            weights[k] = before + rest * (d_weights[phase + 1][k] - before);
        }
        for (size_t one = 0; one < in.size(); ++one) {
            // A sum for each lane, which the compiler can keep in a vector.
            std::array<float, 4> sums{};
            const float* const samples = in[one].oldest() + oldest;
            for (size_t k = 0; k < taps; k += sums.size()) {
                for (size_t lane = 0; lane < sums.size(); ++lane) {
                    sums[lane] += weights[k + lane] * samples[k + lane];
                }
            }
            out[one].piece()[written] = (sums[0] + sums[2]) + (sums[1] + sums[3]);
        }
    }
    d_position -= end;
    return written;
}

} // namespace gr::poldrift::kernel
