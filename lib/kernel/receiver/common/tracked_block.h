// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block.h"
#include "unitary.h"
#include "window.h"

namespace gr::poldrift::kernel {

//! A unitary for each symbol of a block.
struct planar_unitaries {
    block_output carrier;
    planar_block column;
};

//! What the tracker made of a block, as far as the smoother and the outputs need it.
struct tracked_symbols {
    planar_block got;
    std::array<unitary, block_strides> estimates;
    //! What each stride's decisions added to the steady rate.
    std::array<small_turn, block_strides> corrections;
    small_turn loop_gain; //!< the share of an error that one stride corrects
    stream_mask lit;
};

//! With what the filters need to learn from it.
struct tracked_block : tracked_symbols {
    planar_block decided;
    //! The estimates, and on top of them the carrier's advance within a stride.
    planar_unitaries applied;
    float gain;
    uint32_t known; //!< a bit for each symbol that was training
};

//! Finds the nearest points to a stride's symbols, on a grid.
class grid_slicer
{
public:
    explicit grid_slicer(const alphabet& points)
        : d_re(points.levels<0>()),
          d_im(points.levels<1>())
    {
    }

    stride operator()(const stride& got) const
    {
        return { d_re.nearest(got[0]),
                 d_im.nearest(got[1]),
                 d_re.nearest(got[2]),
                 d_im.nearest(got[3]) };
    }

private:
    alphabet::ladder d_re;
    alphabet::ladder d_im;
};

//! The same for points of any shape.
inline stride nearest(const stride& got, const alphabet& points)
{
    if (points.is_grid()) {
        return grid_slicer(points)(got);
    }
    return transposed(
        each_plane([&](quad parts) { return points.nearest(symbol_pair(parts)).parts; },
                   transposed(got)));
}

} // namespace gr::poldrift::kernel
