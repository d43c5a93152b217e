// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/sop_motion.h>

#include "kernel/channel/walk/rotation_vector.h"
#include "motion_loops.h"
#include "motion_plan.h"

#include <optional>
#include <tuple>

namespace gr::poldrift::kernel {

//! A purpose's Gaussians as rows of frame_length: row n is row n % 4 of draw n / 4. A
//! motion needs three to a sample, and so wastes none.
class row_source
{
public:
    //! The row stays valid while only its own draw and one neighbour are asked for.
    const float* row(uint64_t seed, purpose use, uint32_t substream, uint64_t number);

private:
    using key = std::tuple<uint64_t, purpose, uint32_t, uint64_t>;

    std::array<four_rows<draw_length>, 2> d_draws{};
    std::array<std::optional<key>, 2> d_keys;
    gaussian_draw d_draw = choose_gaussian_draw();
};

//! The motion through a snapshot's frame, worked out when first needed. The frames are
//! chained in double. A knot is the start of a run.
class sop_motion::frame
{
public:
    explicit frame(const parameters& params);

    void set_plan(const motion_plan& plan);

    //! Forgets the tables. To be called whenever the snapshot's frame changes.
    void invalidate() { d_is_filled = false; }

    //! Sample 0 of \p seed: each motion in its stationary distribution.
    state started(uint64_t seed);

    //! The state at now.into_frame, which may be the frame's end.
    state reached(const snapshot& now);

    //! Passes \p count samples from now.into_frame on, which lie within the frame.
    void process(const snapshot& now, stream_pair streams, size_t count, sample* jones);

private:
    struct turn_state {
        quaternion rotation;
        vector3 velocity; //!< of unit variance
    };

    void fill(const snapshot& now);
    void fill_turn_in_runs(const snapshot& now);
    void fill_turn_in_samples(const snapshot& now);
    void fill_sway(const snapshot& now);
    void fill_walk(const snapshot& now);
    turn_state turn_at(const snapshot& now) const;

    motion_tables d_tables{};
    rotation_table d_product;
    row_source d_walk_rows;
    row_source d_sway_rows;
    row_source d_turn_rows;
    std::array<turn_state, frame_length + 1> d_turn{}; //!< when it is in samples
    motion_plan d_plan;
    const motion_loops* d_loops = &choose_motion_loops();
    motion_grains d_grains{};
    bool d_is_filled = false;
};

} // namespace gr::poldrift::kernel
