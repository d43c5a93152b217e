// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_search.h"
#include "gap_keeper.h"
#include "kernel/receiver/equalizer/adaptive_butterfly.h"
#include "symbol_checks.h"

namespace gr::poldrift::kernel {

//! The equalizer and the tracker in its loop, under the supervisor. This takes their
//! reports to it, and has them do what its state asks for.
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): one per receiver
class supervised_loop
{
public:
    enum class place : uint8_t { alone, in_a_receiver };

    //! What the stages around the loop report.
    struct surroundings {
        sightings::input signal = sightings::input::data;
        sightings::symbols at_best = sightings::symbols::right;
        double tuned = 0; //!< the frequency that the front end removes, in symbol rates
    };

    supervised_loop(const alphabet& points, butterfly shape, place where);

    //! Call it after equalizer.filter(), and feedback.process() if \p tracked. It learns
    //! from the block, and begins the next. Returns whether the taps have started anew.
    bool finish_block(bool tracked, surroundings around);

    const supervisor& status() const { return d_supervisor; }
    //! The symbols that one search for a frame takes; 0 with no frame.
    size_t search_symbols() const { return d_search ? d_search->symbols() : 0; }
    //! Since the last lock.
    bool has_seen_foreign_symbols() const { return d_refusals > 0; }

    bool has_learnt_from_decisions() const
    {
        return d_teacher == adaptive_butterfly::teacher::decisions;
    }

    //! Call it before the first block. The input's first symbol comes at \p delay.
    void set_frame(const frame& known, int64_t delay);
    void set_taps(const std::vector<sample>& taps);
    //! Tells that the taps have been moved to other symbols.
    void check_again();
    void reset();

    adaptive_butterfly equalizer;
    decision_feedback feedback;

private:
    schedule present_schedule() const;
    adaptive_butterfly::teacher best_teacher(bool tracked, const schedule& steps) const;
    sightings::kept_taps review_held(const output_statistics& window);
    sightings::kept_taps
    review(const output_statistics& window, bool following, sightings::input& signal);
    bool rests() const;
    void check_symbols();
    sightings::symbols judge_moduli(bool tracked) const;
    sightings::symbols judge_decisions(bool is_data);
    void obey_supervisor(receiver_state before, bool starts, const schedule& steps);
    void search_for_frame(const sightings& seen, const surroundings& around, bool starts);
    void forget_taps();
    void doubt_symbols();

    place d_place;
    supervisor d_supervisor;
    gap_keeper d_keeper;
    symbol_checks d_checks;
    std::optional<frame_search> d_search;
    sightings::symbols d_verdict = sightings::symbols::pending; // on what is followed now
    size_t d_passes = 0;                                        // of the checks, in a row
    size_t d_refusals = 0;                                      // since the last lock
    adaptive_butterfly::teacher d_teacher{};                    // of the last block
    size_t d_windows = 0;
    size_t d_fruitless_blocks = 0;
};

} // namespace gr::poldrift::kernel
