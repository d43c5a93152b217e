// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/types.h>

#include <cstddef>
#include <optional>
#include <vector>

namespace gr::poldrift::kernel {

//! A constellation at unit mean power, with what receivers need to know of its shape.
class alphabet
{
public:
    //! Throws std::invalid_argument unless there are 2 to 4096 distinct, finite points.
    explicit alphabet(const point_list& points);

    const point_list& points() const { return d_points; }
    //! The RMS of the points as they were given.
    float scale() const { return d_scale; }
    float min_distance_squared() const { return d_min_distance_squared; }
    //! The rotations that map the points onto themselves, from 1 on: 4 for QAM.
    const std::vector<sample>& symmetries() const { return d_symmetries; }

    //! Any \p z gives a valid index, NaN included.
    size_t nearest_index(sample z) const
    {
        if (d_grid.empty()) {
            return search(z);
        }
        return d_grid[static_cast<size_t>(d_rows.level(z.imag()) * d_columns.count +
                                          d_columns.level(z.real()))];
    }

    sample nearest(sample z) const
    {
        if (d_grid.empty()) {
            return d_points[search(z)];
        }
        return { d_columns.snap(z.real()), d_rows.snap(z.imag()) };
    }

    //! The index of the point that \p z is, give or take a tenth of their distance.
    std::optional<size_t> index_of(sample z) const;

private:
    //! Evenly spaced levels.
    struct axis {
        float count = 1.0F;
        float first = 0.0F;
        float spacing = 0.0F;
        float inverse_spacing = 0.0F;

        float level(float value) const
        {
            float position = (value - first) * inverse_spacing;
            position = position > 0.0F ? position : 0.0F;
            position = position < count - 1.0F ? position : count - 1.0F;
            return (position + 0x1p23F) - 0x1p23F; // rounds, without a call to libm
        }
        float snap(float value) const { return first + spacing * level(value); }
    };

    static axis axis_through(std::vector<float> values);
    size_t search(sample z) const;
    void find_grid();
    void find_symmetries();

    point_list d_points;
    float d_scale;
    float d_min_distance_squared;
    std::vector<sample> d_symmetries;
    axis d_columns;
    axis d_rows;
    std::vector<size_t> d_grid; // row by row; empty unless the points fill a grid
};

} // namespace gr::poldrift::kernel
