// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/stream_pair.h"
#include "kernel/random/gaussians.h"

#include <array>
#include <cstddef>
#include <cstdint>

// The tables of a walk. The stream is cut into frames at fixed sample indices, and a
// frame into runs: one per vector lane. The sizes are the same at every vector width, so
// that the width cannot change the walk.
namespace gr::poldrift::kernel {

constexpr size_t runs_per_frame = 16;
constexpr size_t run_length = 32;
constexpr size_t frame_length = runs_per_frame * run_length;
static_assert(frame_length == draw_length);

//! N states of the walk.
template <size_t N>
struct alignas(64) states {
    four_rows<N> rotation;
    std::array<float, N> phase_turns;
};

struct step_sizes {
    float phase_turns; //!< deviation of the phase step
    float alpha;       //!< deviation of each component of the rotation's step
};

struct frame_tables {
    states<frame_length> within_run;  //!< from its run's start to each sample
    states<runs_per_frame> run_total; //!< from each run's start to its end
    states<runs_per_frame> run_start; //!< the state that each run's first sample sees
    four_rows<frame_length> noise;    //!< unit Gaussians: Re x, Im x, Re y, Im y
    float det_turns;
};

//! Samples [first, last) of a frame.
struct frame_span {
    size_t first;
    size_t last;
};

} // namespace gr::poldrift::kernel
