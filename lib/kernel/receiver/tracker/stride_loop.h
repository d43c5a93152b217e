// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receiver/common/soft_slicer.h"
#include "kernel/receiver/common/tracked_block.h"

namespace gr::poldrift::kernel {

//! A run of strides, through which only the estimate changes.
struct stride_run {
    const planar_block* received;
    const planar_block* added; //!< after the estimate, and before the decisions
    const alphabet* points;
    small_turn step;
    small_turn rate; //!< of the estimate, per symbol
    stream_mask lit;
    float gain;
    size_t first; //!< symbol
    size_t end;
    const std::array<soft_slicer, 2>* soft = nullptr; //!< in place of the nearest points
};

//! Applies \p estimate, decides and steps it, a stride at a time. Where \p out says that
//! a symbol is known, its decision is already there.
using stride_loop = void (*)(const stride_run& run,
                             unitary& estimate,
                             tracked_block& out);

//! The loop for the present vector_target().
stride_loop choose_stride_loop();

} // namespace gr::poldrift::kernel
