// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/channel.h>

#include "kernel/channel/walk/frame.h"
#include "kernel/core/cycles.h"

namespace gr::poldrift::kernel {

//! The part of the channel's phase that the frequency offset has turned. It is a line
//! over the sample index, in integers, and so apart from the walk and its rounding.
class carrier_offset
{
public:
    carrier_offset() = default;
    explicit carrier_offset(const channel::snapshot& now);

    //! Whether the phase is 0 at every sample.
    bool is_absent() const { return d_origin == 0 && d_step == 0; }
    cycles at(uint64_t index) const { return d_origin + d_step * index; }

    //! Adds it to the phases of the frame that starts at sample \p first.
    void add_to(frame_tables& tables, uint64_t first) const;

private:
    cycles d_origin = 0;
    cycles d_step = 0;
    std::array<float, run_length> d_within_run{};
};

//! Sets the origin of \p now so that its next sample sees the offset's phase \p turned.
void place_offset(channel::snapshot& now, cycles turned);

} // namespace gr::poldrift::kernel
