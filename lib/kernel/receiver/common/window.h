// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/alphabet.h"
#include "planes.h"

#include <algorithm>
#include <array>

// The tracker judges itself, and acquires, a window of symbols at a time.
namespace gr::poldrift::kernel {

//! Longer windows average more noise, and blur with more drift.
constexpr size_t window_length = 128;
using symbol_window = std::array<symbol_pair, window_length>;

//! 1 in the lanes of a stream that carries data, and 0 in those of a dark one.
using stream_mask = quad;
constexpr stream_mask both_lit{ 1, 1, 1, 1 };
constexpr stream_mask only_x_lit{ 1, 1, 0, 0 };
constexpr stream_mask only_y_lit{ 0, 0, 1, 1 };

inline float lit_streams(stream_mask lit) { return lit[0] + lit[2]; }

inline symbol_pair decide(const symbol_pair& got, const alphabet& points, stream_mask lit)
{
    return symbol_pair(points.nearest(got).parts * lit);
}

inline stride nearest(const stride& got, const alphabet& points)
{
    return transposed(
        each_plane([&](quad parts) { return points.nearest(symbol_pair(parts)).parts; },
                   transposed(got)));
}

//! The mean squared distance from the decisions, in units of the points' least squared
//! distance. It is 0.04 at a symbol error rate of 1e-3, 0.12 at a bit error rate of 2e-2,
//! and 1/6 for what is spread evenly over a grid's cells.
class decision_error
{
public:
    explicit decision_error(const alphabet& points)
        : d_unit(points.min_distance_squared())
    {
    }

    void add(const symbol_pair& got, const symbol_pair& decided)
    {
        const quad error = got.parts - decided.parts;
        // Capped at a cell's corner, so that outliers weigh no more than a wrong
        // decision.
        const quad cap = quad{} + d_unit / 2;
        d_axes += per_stream(error * error) < cap ? error * error : cap / 2;
        d_count += 1.0F;
    }

    //! For each stream, in its lanes.
    quad means() const { return per_stream(d_axes) / (d_count * d_unit); }

    //! What the means would be if both axes erred as each lane's does.
    quad by_axis() const { return 2 * d_axes / (d_count * d_unit); }

    //! Of the worse stream. A dark one's noise is not folded into a cell, so it counts
    //! for less.
    float worst(stream_mask lit) const
    {
        const quad weighed = means() * (0.6F + 0.4F * lit);
        return std::max(weighed[0], weighed[2]);
    }

private:
    float d_unit;
    quad d_axes{};
    float d_count = 0.0F;
};

//! What every review needs of a window, gathered in one pass.
struct window_sums {
    window_sums(const symbol_window& got,
                const symbol_window& decided,
                const alphabet& points)
        : error(points)
    {
        for (size_t k = 0; k < window_length; ++k) {
            const quad parts = decided[k].parts;
            error.add(got[k], decided[k]);
            total += parts;
            energy += parts * parts;
            along += parts * got[k].parts;
            crossed += pick<0, 1, 1, 0>(parts) * pick<2, 3, 2, 3>(parts);
        }
    }

    //! The sum of the decisions' x conj(y).
    sample overlap() const
    {
        return { crossed[0] + crossed[1], crossed[2] - crossed[3] };
    }

    decision_error error;
    // Of the decisions, lane by lane.
    quad total{};
    quad energy{};
    quad along{}; //!< times what was got
    quad crossed{};
};

} // namespace gr::poldrift::kernel
