// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frequency_search.h"
#include "kernel/receiver/common/self_tuning.h"
#include "kernel/receiver/training/frame_follower.h"
#include "stride_loop.h"
#include "tracking_loop.h"
#include "turn_loops.h"

#include <utility>

namespace gr::poldrift::kernel {

//! The tracker inside an equalizer's loop. It is told nothing of the channel: its steps
//! tune themselves, and it learns the steady rates of the phase and the polarization.
class block_tracker
{
public:
    explicit block_tracker(const alphabet& points);

    //! \p received is on the constellation's scale, here and below. \p added goes onto
    //! the symbols after the estimate and before the decisions.
    void
    track(const planar_block& received, const planar_block& added, tracked_block& out);

    //! What track() is expected to make of symbols that begin \p ahead
    //! symbols from now.
    void foresee(const planar_block& received, size_t ahead, planar_block& result) const;

    const lock_detector& lock() const { return d_loop.now.lock; }
    bool following() const { return framed ? framed->following() : lock().following(); }
    const alphabet& points() const { return d_loop.points(); }
    //! In radians per symbol, of the input.
    double frequency() const { return -d_rate[0]; }
    //! Tells that the input's frequency is about to fall by \p radians per symbol.
    void expect_less_frequency(double radians);

    //! Takes the place and the \p frequency that a search has found, for new taps.
    void start_on_frame(const frame_place& place, double frequency);

    training& known() { return d_loop.known; }
    const training& known() const { return d_loop.known; }
    //! In symbols, since acquisition last replaced the estimate.
    float age() const { return d_loop.now.age; }
    //! Whether one stream may be dark: it could also be one that has yet to converge.
    void allow_dark(bool allowed) { d_loop.may_be_dark = allowed; }

    void rest_acquisition(bool rests) { d_loop.rests = rests; }

    const unitary& estimate() const { return d_loop.now.estimate; }
    //! Tells that the input has been multiplied by estimate().
    void drop_estimate() { d_loop.now.estimate = {}; }

    //! Acquires anew, with the steps and rates that it has. Call it between blocks.
    void unlock();
    void reset();

    //! With a frame, its known symbols take the place of blind acquisition and the lock
    //! detector, and the decisions are soft.
    std::optional<frame_follower> framed;

private:
    friend class second_pass; // which tracks backwards

    struct trend {
        small_turn sum{};
        quad products{};
        quad gradient_squares{};
        quad sum_squares{};
    };

    gradient_steps steps() const;
    std::optional<unitary>
    use_training(size_t first, gradient_steps sizes, tracked_block& out);
    void learn(const tracked_block& block, small_turn steps);
    void learn_from_training(const tracked_block& block);
    void track_frame(frame_follower& frames,
                     const planar_block& received,
                     const planar_block& added,
                     tracked_block& out);
    small_turn step_for(const planar_block& known) const;
    void retune_steps();
    void review_window();
    void search_frequency();

    stride_loop d_stride_loop = choose_stride_loop();
    const turn_loops* d_turns = &choose_turn_loops();
    tracking_loop d_loop;
    frequency_search d_search;
    gradient_steps d_tuned{};
    small_turn d_rate{}; // of the estimate, per symbol
    trend d_trend;
    float d_followed = 0.0F; // symbols, without a break
};

} // namespace gr::poldrift::kernel
