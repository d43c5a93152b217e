// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/channel/walk/frame.h"

// The channel's vector loops.
namespace gr::poldrift::kernel {

struct channel_loops {
    //! Fills within_run and run_total. Samples before \p anchor_index take no step.
    void (*walk)(uint64_t seed,
                 uint64_t anchor_index,
                 step_sizes sizes,
                 frame_tables& tables);

    //! \p noise_scale is the deviation per quadrature; at 0, the noise is not read.
    void (*apply)(const frame_tables& tables,
                  frame_span span,
                  float noise_scale,
                  stream_pair streams);

    void (*write_jones)(const frame_tables& tables, frame_span span, sample* jones);
    void (*write_phase)(const frame_tables& tables, frame_span span, float* phase);
};

//! The loops for the present vector_target().
const channel_loops& choose_channel_loops();

} // namespace gr::poldrift::kernel
