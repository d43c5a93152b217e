// SPDX-License-Identifier: GPL-3.0-or-later
#include "echo_search.h"

#include <algorithm>

namespace gr::poldrift::kernel {
namespace {

constexpr int64_t echo_window = 2048;
constexpr int most_echo_lag = 128; // the span of 255 taps

//! XI, XQ, YI and YQ, each with no mean and an energy of 1, or else zeros.
std::vector<quad> tributaries(const symbol_history& history, int64_t count)
{
    std::vector<quad> values;
    quad sum{};
    for (int64_t k = history.end() - count; k < history.end(); ++k) {
        values.push_back(symbol_pair(*history.sent(0, k), *history.sent(1, k)).parts);
        sum += values.back();
    }
    quad energy{};
    for (quad& value : values) {
        value -= sum / static_cast<float>(count);
        energy += value * value;
    }
    quad scale{};
    for (int i = 0; i < 4; ++i) {
        scale[i] = energy[i] > 1e-3F * static_cast<float>(count)
                       ? 1 / std::sqrt(energy[i])
                       : 0.0F;
    }
    for (quad& value : values) {
        value *= scale;
    }
    return values;
}

} // namespace

void describe_echo(const symbol_history& history, error_counts& counts)
{
    const int64_t count = std::min(history.end(), echo_window);
    const std::vector<quad> values = tributaries(history, count);
    // Seven standard errors come once in 1e8 searches. A weak echo gains next to nothing.
    const float least = std::max(0.3F, 7 / std::sqrt(static_cast<float>(count)));
    for (int lag = 0; lag <= most_echo_lag; ++lag) {
        std::array<quad, 4> sums{};
        for (int64_t k = lag; k < count; ++k) {
            for (int first = 0; first < 4; ++first) {
                sums[first] += values[k - lag][first] * values[k];
            }
        }
        for (int pair = 0; pair < 16; ++pair) {
            const int first = pair / 4;
            const int second = pair % 4;
            // Points on a slanting line have an I and a Q that are alike.
            const bool one_symbol = lag == 0 && first / 2 == second / 2;
            if (!one_symbol && std::abs(sums[first][second]) > least) {
                counts.echo_between = { first, second };
                counts.echo_lag = lag;
                return;
            }
        }
    }
}

} // namespace gr::poldrift::kernel
