// SPDX-License-Identifier: GPL-3.0-or-later
#include "band_edges.h"

#include "kernel/core/angles.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

namespace gr::poldrift::kernel {
namespace {

// The centre, the floor and its slope, and a quartic for the log of the gain.
enum term : uint8_t { centre, floor_level, floor_slope, log_gain };
constexpr size_t terms = log_gain + 5;
using parameters = std::array<double, terms>;

constexpr int max_steps = 12;
// Added before the logarithm is taken, so that a deep stopband does not outweigh the
// edge.
constexpr double least_power = 0.01;
// How much of the floor is fitted, where the sample rate leaves room.
constexpr double floor_width = 0.04;

using normal_equations = std::array<std::array<double, terms + 1>, terms + 1>;

//! The sweep operator (Goodnight, Am. Stat. 33, 149, 1979) on [X y]^T [X y]. It leaves
//! the inverse of X^T X, the coefficients beside it, and the residual in the corner.
bool sweep(normal_equations& m)
{
    for (size_t k = 0; k < terms; ++k) {
        const double pivot = m[k][k];
        if (!(pivot > 1e-12)) {
            return false;
        }
        m[k][k] = 1;
        for (double& element : m[k]) {
            element /= pivot;
        }
        for (size_t i = 0; i <= terms; ++i) {
            if (i != k) {
                const double factor = std::exchange(m[i][k], 0.0);
                for (size_t j = 0; j <= terms; ++j) {
                    m[i][j] -= factor * m[k][j];
                }
            }
        }
    }
    return true;
}

//! The model's derivatives in one cell, and then its residual.
struct equation {
    std::array<double, terms + 1> row;
    double signal_share;
};

equation linearize(const parameters& fit, double rolloff, double f, double measured)
{
    std::array<double, terms + 1> row{ 0, 1, f, 1 };
    double exponent = fit[log_gain];
    for (size_t k = log_gain + 1; k < terms; ++k) {
        row[k] = row[k - 1] * f;
        exponent += fit[k] * row[k];
    }
    const double gain = std::exp(std::min(exponent, 10.0));
    const double amplitude = root_raised_cosine(std::abs(f) - 0.5, rolloff);
    const double signal = gain * amplitude * amplitude;
    const double noise = fit[floor_level] + fit[floor_slope] * f;
    const double model = signal + std::max(noise + least_power, least_power / 4);

    row[centre] = std::copysign(
        gain * pi / rolloff * amplitude * std::sqrt(1 - amplitude * amplitude), f);
    for (size_t k = 0; k < terms; ++k) {
        row[k] *= (k < log_gain ? 1 : signal) / model;
    }
    row[terms] = std::log((measured + least_power) / model);
    return { row, signal / model };
}

//! What is new in \p one, given \p other, which holds the same data.
equation whitened(equation one, const equation& other)
{
    const double correlation = 0.95 * one.signal_share * other.signal_share;
    for (size_t k = 0; k <= terms; ++k) {
        one.row[k] = (one.row[k] - correlation * other.row[k]) /
                     std::sqrt(1 - correlation * correlation);
    }
    return one;
}

} // namespace

std::optional<frequency_estimate>
fit_centre(const frame_plan& plan, const power_between& spectrum, double guess)
{
    // Cells of several bins, unless that would blur the edge.
    const double per_symbol_rate =
        std::round(std::clamp(16 / plan.rolloff, 128.0, 768.0));
    const double cell = 1 / per_symbol_rate;
    const double reach =
        std::clamp(plan.ratio - plan.half_band(), 0.5, plan.half_band() + floor_width);
    const auto cells = static_cast<int>(reach * per_symbol_rate);

    parameters fit{ guess, least_power };
    for (int step = 0; step < max_steps; ++step) {
        const auto at = [&](double f) {
            const double low = fit[centre] + f - cell / 2;
            return linearize(fit, plan.rolloff, f, spectrum(low, low + cell));
        };
        normal_equations m{};
        for (int k = -cells; k <= cells; ++k) {
            const double f = k * cell;
            const bool paired = f > 1 - std::min(reach, plan.half_band());
            const auto row = (paired ? whitened(at(f), at(f - 1)) : at(f)).row;
            for (size_t i = 0; i <= terms; ++i) {
                for (size_t j = 0; j <= terms; ++j) {
                    m[i][j] += row[i] * row[j];
                }
            }
        }
        if (!sweep(m)) {
            break;
        }
        // Far from the answer, an edge is not linear in its place.
        const double move = std::abs(m[centre][terms]);
        const double damping = 1 / std::max(1.0, move / (plan.rolloff / 8));
        for (size_t k = 0; k < terms; ++k) {
            fit[k] += damping * m[k][terms];
        }
        const double error =
            std::sqrt(std::abs(m[terms][terms] * m[centre][centre]) / (2 * cells));
        if (step > 1 && move < error / 4) {
            return frequency_estimate{ fit[centre], error };
        }
    }
    return std::nullopt;
}

} // namespace gr::poldrift::kernel
