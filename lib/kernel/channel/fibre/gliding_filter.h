// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hinge_walk.h"
#include "kernel/core/stream_pair.h"
#include "tap_design.h"

namespace gr::poldrift::kernel {

//! A 2x2 FIR filter that follows a hinge_walk: its taps are designed at the ends of each
//! interval, and move in a straight line between them.
class gliding_filter
{
public:
    explicit gliding_filter(const std::vector<section>& sections);

    size_t delay() const { return d_design.delay(); }

    //! Filters \p count samples, and moves \p walk on by them.
    void process(hinge_walk& walk, stream_pair streams, size_t count);

    //! As tap_design's.
    void set_sections(const std::vector<section>& sections)
    {
        d_design.set_sections(sections);
        forget_taps();
    }

    //! To be called when anything else has moved the walk.
    void forget_taps() { d_has_start = d_has_change = false; }

    //! The last 2 delay() inputs of \p stream, which is 0 or 1.
    std::vector<sample> history(size_t stream) const;
    //! Throws std::invalid_argument unless both are as long as history().
    void set_history(const std::vector<sample>& x, const std::vector<sample>& y);
    void clear_history();

private:
    static constexpr size_t batch = draw_length;

    size_t history_length() const { return 2 * delay(); }
    matrix_taps taps_for(const hinge_walk& walk);
    void filter_batch(hinge_walk& walk, size_t count);

    tap_design d_design;
    const fibre_loops* d_loops = &choose_fibre_loops();
    fft_buffer d_start, d_end, d_change;
    float d_chord = 0.0F;
    bool d_has_start = false;
    bool d_has_change = false;
    std::array<std::vector<float>, 4> d_input; //!< the history, and then a batch
    size_t d_filled = 0;                       //!< of the batch
    std::array<std::array<sample, batch + max_lanes>, 2> d_output{};
};

} // namespace gr::poldrift::kernel
