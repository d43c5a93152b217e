// SPDX-License-Identifier: GPL-3.0-or-later
#include "far_search.h"

#include <algorithm>
#include <cmath>

namespace gr::poldrift::kernel {
namespace {

// The score is exponential for unrelated streams. A false suggestion only costs time.
constexpr float least_score = 20;

//! Writes the steps of \p count symbols up to \p end, and returns their energy. Received
//! symbols give only their phases, so that no wild one outweighs the rest.
float load_steps(const symbol_history& history,
                 bool received,
                 int64_t first,
                 int64_t end,
                 int count,
                 sample* steps)
{
    const auto symbol = [&](size_t stream, int64_t k) {
        if (received) {
            const sample z = *history.received(stream, k);
            const float size = std::norm(z);
            return k >= first && size > 0 ? z / std::sqrt(size) : sample{};
        }
        return k < 0 || *history.labels(stream, k) < 0
                   ? sample{}
                   : *history.sent(stream, k) - history.mean();
    };
    float energy = 0;
    std::array<sample, 2> before{};
    for (int k = 0; k < count; ++k) {
        const std::array now{ symbol(0, end - count + k), symbol(1, end - count + k) };
        steps[k] = now[0] * std::conj(before[0]) + now[1] * std::conj(before[1]);
        energy += std::norm(steps[k]);
        before = now;
    }
    return energy;
}

void suggest(int delay, float score, far_search::suggestions& best)
{
    // Real symbols match both with and without conjugation.
    if (score < least_score || delay == best.delays[0] || delay == best.delays[1]) {
        return;
    }
    // Of a repeating pattern's delays, which differ by noise alone, the first must stand.
    const size_t weaker = best.scores[1] < best.scores[0] ? 1 : 0;
    if (score > 1.2F * best.scores[weaker]) {
        best.delays[weaker] = delay;
        best.scores[weaker] = score;
    }
}

} // namespace

void far_search::try_block(const symbol_history& history,
                           int64_t first,
                           int nearest,
                           int farthest,
                           suggestions& best)
{
    // The latest symbols of the side that is late slide back along the other side.
    const bool late = nearest > 0;
    const int64_t end = history.end();
    const int delays = std::min(delays_per_block, farthest - std::abs(nearest) + 1);
    const int length = probe_length + delays - 1;
    std::fill(d_steps.begin(), d_steps.end(), sample{});
    const float probe_energy =
        load_steps(history, late, first, end, probe_length, d_steps.data());
    d_forward(d_steps.data(), d_probe.data());
    const float record_energy = load_steps(
        history, !late, first, end - std::abs(nearest), length, d_steps.data());
    d_forward(d_steps.data(), d_record.data());
    if (probe_energy == 0 || record_energy == 0) {
        return;
    }
    const auto filled = std::min<int64_t>(length, end - std::abs(nearest));
    const float to_score = static_cast<float>(filled) / (probe_energy * record_energy) /
                           (float{ size } * float{ size });
    for (const bool conjugated : { false, true }) {
        // Conjugates make the forward transform an inverse one.
        for (size_t bin = 0; bin < size; ++bin) {
            const sample probe =
                conjugated ? std::conj(d_probe[(size - bin) % size]) : d_probe[bin];
            d_steps[bin] = std::conj(d_record[bin]) * probe;
        }
        d_forward(d_steps.data(), d_sums.data());
        for (int k = 0; k < delays; ++k) {
            suggest(late ? nearest + k : nearest - k,
                    std::norm(d_sums[delays - 1 - k]) * to_score,
                    best);
        }
    }
}

} // namespace gr::poldrift::kernel
