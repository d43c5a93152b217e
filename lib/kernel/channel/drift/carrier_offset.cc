// SPDX-License-Identifier: GPL-3.0-or-later
#include "carrier_offset.h"

#include "kernel/core/angles.h"

namespace gr::poldrift::kernel {
namespace {

cycles step_of(const channel::snapshot& now)
{
    return cycles_per_sample(now.params.freq_offset, now.params.samp_rate);
}

} // namespace

carrier_offset::carrier_offset(const channel::snapshot& now)
    : d_origin(cycles{ now.offset_origin[1] } << 64 | now.offset_origin[0]),
      d_step(step_of(now))
{
    for (size_t i = 0; i < run_length; ++i) {
        d_within_run[i] = static_cast<float>(turns_from_cycles(d_step * i));
    }
}

void carrier_offset::add_to(frame_tables& tables, uint64_t first) const
{
    // Within one frame, double's rounding stays far below float's.
    const double frame_start = turns_from_cycles(at(first));
    const double per_run = turns_from_cycles(d_step * run_length);
    const auto within_run = d_within_run; // a copy, which the tables cannot alias
    for (size_t run = 0; run < runs_per_frame; ++run) {
        float& start = tables.run_start.phase_turns[run];
        start = static_cast<float>(
            wrap_turns(start + frame_start + per_run * static_cast<double>(run)));
        for (size_t i = 0; i < run_length; ++i) {
            tables.within_run.phase_turns[run * run_length + i] += within_run[i];
        }
    }
}

void place_offset(channel::snapshot& now, cycles turned)
{
    const cycles origin = turned - step_of(now) * now.sample_index;
    now.offset_origin = { static_cast<uint64_t>(origin),
                          static_cast<uint64_t>(origin >> 64) };
}

} // namespace gr::poldrift::kernel
