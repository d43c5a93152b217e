// SPDX-License-Identifier: GPL-3.0-or-later
#include "bursts.h"
#include "kernel/core/alphabet.h"
#include "kernel/core/angles.h"

namespace gr::poldrift::kernel::baselines {

burst blind_phase_search(const burst& symbols,
                         const point_list& points,
                         int window,
                         int test_phases)
{
    require_between("window", window, 1, max_window);
    require_between("test_phases", test_phases, 2, 256);
    const alphabet shape(points);
    const size_t count = length_of(symbols);
    const auto phases = static_cast<size_t>(test_phases);
    const auto length = static_cast<size_t>(window);
    const size_t circle = std::max(phases * shape.symmetries().size(), phases);
    std::vector<sample> turns(circle);
    for (size_t i = 0; i < circle; ++i) {
        turns[i] = sample(std::polar(
            1.0, two_pi * static_cast<double>(i) / static_cast<double>(circle)));
    }

    // Whole numbers leave a running sum exactly as they entered it. A squared distance
    // counts up to 1, so that no sum overflows.
    const quad unit = quad{} + 0x1p30F / static_cast<float>(window);
    std::vector<int_quad> distances(length * phases);
    std::vector<int_quad> sums(phases);
    std::array<size_t, 2> angles{}; // in test phases, around the whole circle
    burst out = empty_burst(count);
    for (size_t newest = 0; newest < count + length / 2; ++newest) {
        const quad entering = newest < count ? pair_at(symbols, newest).parts : quad{};
        int_quad* const row = &distances[newest % length * phases];
        int_quad least = int_quad{} + INT32_MAX;
        int_quad best{};
        for (size_t phase = 0; phase < phases; ++phase) {
            const symbol_pair turned(times(entering, turns[phase]));
            const quad error = turned.parts - shape.nearest(turned).parts;
            const quad distance = per_stream(error * error) * unit;
            const int_quad whole =
                __builtin_convertvector(distance < unit ? distance : unit, int_quad);
            sums[phase] += whole - row[phase];
            row[phase] = whole;
            best = sums[phase] < least ? int_quad{} + static_cast<int>(phase) : best;
            least = sums[phase] < least ? sums[phase] : least;
        }
        for (size_t stream = 0; stream < 2 && newest >= length / 2; ++stream) {
            // Of the angles that look alike, the one nearest to the last.
            const size_t lowest = angles[stream] + circle - phases / 2;
            const size_t ahead = (best[2 * stream] + 2 * circle - lowest) % phases;
            angles[stream] = (lowest + ahead) % circle;
            const size_t k = newest - length / 2;
            out[stream][k] = symbols[stream][k] * turns[angles[stream]];
        }
    }
    return out;
}

} // namespace gr::poldrift::kernel::baselines
