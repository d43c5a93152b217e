// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/channel.h>

#include "carrier_offset.h"
#include "channel_loops.h"
#include "kernel/core/quaternion.h"

namespace gr::poldrift::kernel {

struct channel_ports {
    stream_pair streams;
    sample* jones; //!< or null
    float* phase;  //!< or null

    channel_ports after(size_t count) const
    {
        return { streams.after(count),
                 jones != nullptr ? jones + 4 * count : nullptr,
                 phase != nullptr ? phase + count : nullptr };
    }
};

/*!
 * The walk and the noise from a snapshot's anchor to the end of that frame, worked out
 * when first needed. The runs' totals are chained in double: that is where the walk
 * keeps its precision.
 */
class channel::frame
{
public:
    //! Forgets the tables. To be called whenever the anchor, seed or steps change.
    void invalidate() { d_has_steps = d_has_walk = d_has_noise = false; }

    //! Also takes the frequency offset of \p now. To be called whenever that changes.
    void retune(const snapshot& now)
    {
        d_offset = carrier_offset(now);
        invalidate();
    }

    //! Forgets the tables, and takes the frequency offset of \p leader.
    void follow(const frame& leader)
    {
        d_offset = leader.d_offset;
        invalidate();
    }

    //! The part of the walk that does not depend on the state at \p anchor_index.
    void ensure_steps(const snapshot& now, uint64_t anchor_index);

    const carrier_offset& offset() const { return d_offset; }

    //! \p now with the start of its seed's walk as the anchor.
    snapshot started(snapshot now);

    //! \p now with the anchor moved to its sample index, which may be the frame's end.
    snapshot anchored(snapshot now);

    //! Passes \p count samples from now.sample_index on, which lie within the frame.
    void process(const snapshot& now, channel_ports ports, size_t count);

private:
    struct state {
        quaternion rotation;
        double phase_turns;
    };

    template <size_t N>
    static state advanced(const state& from,
                          const four_rows<N>& rotations,
                          const std::array<float, N>& phase_turns,
                          size_t column);

    void ensure_walk(const snapshot& now);
    void ensure_noise(const snapshot& now);

    frame_tables d_tables{};
    std::array<state, runs_per_frame + 1> d_run_start{};
    carrier_offset d_offset;
    std::array<float, frame_length> d_walk_phase{}; // within_run's, before an offset
    const channel_loops* d_loops = &choose_channel_loops();
    gaussian_draw d_draw = choose_gaussian_draw();
    bool d_has_steps = false;
    bool d_has_walk = false;
    bool d_has_noise = false;
};

} // namespace gr::poldrift::kernel
