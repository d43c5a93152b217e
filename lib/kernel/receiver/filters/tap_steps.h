// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "butterfly.h"

namespace gr::poldrift::kernel {

//! A self-tuning step for each delay of a butterfly. Drift moves a few central taps; the
//! others settle, and then add little noise however many there are.
class tap_steps
{
public:
    //! Steps are for an input of unit power. They begin at \p first, one for each delay.
    tap_steps(const butterfly& filters, std::vector<float> first);

    //! For \p errors that come from decisions, and an input of that \p power. If it
    //! \p spares them, the outer taps that stand still are left out.
    tap_update update(const planar_block& errors, float power, bool spares);
    //! Whether they all do, so that they lose next to nothing by learning seldom.
    bool stand_still() const { return d_stand_still; }
    //! For taps that have been reversed.
    void reverse();
    void reset();

    void keep(archive& state)
    {
        state(d_steps,
              d_trend.sums,
              d_trend.fading,
              d_trend.products,
              d_trend.gradient_squares,
              d_trend.sum_squares,
              d_blocks,
              d_still_taps,
              d_stand_still);
    }

private:
    void forget_trend();
    void retune();

    std::vector<float> d_first;
    float_plane d_steps;
    gradient_trend d_trend;
    size_t d_num_taps;
    float d_block_samples;
    size_t d_blocks = 0;
    size_t d_still_taps = 0; // at each end
    bool d_stand_still = false;
};

} // namespace gr::poldrift::kernel
