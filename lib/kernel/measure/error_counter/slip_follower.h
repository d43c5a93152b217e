// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment.h"
#include "delay_search.h"
#include "estimates.h"

#include <optional>

namespace gr::poldrift::kernel {

//! Follows one received stream, segment by segment. It says whether its alignment holds,
//! and offers another once that has lasted through a long, clean stretch.
class slip_follower
{
public:
    //! Segments in a row under one alignment.
    struct stretch {
        alignment assumed;
        int64_t start = 0;
        int64_t segments = 0;
        double phase = 0.0; // the sums over its segments
        double phase_squared = 0.0;
        double crosstalk = 0.0;
        double coherence = 0.0;
        amplitude_mean amplitude;
    };

    //! Starts on the alignment that best fits the symbols from \p start to \p end.
    slip_follower(const symbol_history& history,
                  const route& path,
                  int64_t start,
                  int64_t end);

    //! Judges the segment at \p start. Returns a clean stretch, if there is one to take.
    std::optional<stretch> judge(int64_t start);
    void take(const stretch& clean);
    //! Gives up its sent stream, which the other output now carries.
    void yield_source() { d_current = yielded(d_current); }
    alignment yielded(alignment assumed) const;

    //! Takes the delays to try from a search. Returns whether any is new.
    bool learn(const search_result& result);
    //! For judging the same symbols again.
    void forget_stretches() { d_candidates = {}; }

    const alignment& current() const { return d_current; }
    int earliest_delay() const;
    //! Whether it has ever taken a clean stretch.
    bool locked() const { return d_locked; }
    //! Whether its alignment has held in most segments so far.
    bool mostly_held() const { return 2 * d_held_ever > d_judged; }
    int64_t judged() const { return d_judged; }
    //! The latest segments in which its alignment held, and the lit ones where it failed.
    int64_t held() const { return d_held; }
    int64_t failed() const { return d_failed; }
    //! The latest segments with no signal on any known route, up to a search's length.
    int64_t missing() const { return d_missing; }
    bool lit() const { return d_lit; }
    //! The recent power of its sent stream in its output.
    float signal_power() const { return d_signal_power; }
    //! In cycles per symbol, while its alignment failed; 0 if there was no clear one.
    double frequency_offset() const { return d_spin.cycles_per_symbol(); }
    void forget_spin() { d_spin = d_spin_when_held = {}; }

private:
    struct fit {
        alignment assumed;
        float score = 0.0F;  // the normalized correlation along its turn
        float cosine = 0.0F; // of the angle from its turn
    };

    //! An alignment that may come to stand.
    struct candidate {
        stretch whole; // since it first fitted best
        stretch core;  // since its last mixed segment
        float recent_crosstalk = 0.0F;
        int misses = 0; // the latest segments without its signal
    };

    fit best_fit(const route& path, const correlation& found) const;
    fit best_fit_at(int64_t start, const correlation& on_current) const;
    float least_signal() const;
    bool extend(candidate& open, int64_t start) const;
    std::optional<candidate>* extend_candidates(int64_t start);
    bool is_clean(const stretch& open, double most_crosstalk) const;
    std::optional<stretch> clean_part(const candidate& open) const;

    const symbol_history* d_history;
    alignment d_current;
    std::array<int, 2> d_delay; // to try, for each source
    float d_centred_cosine;
    float d_centred_share = 1.0F;
    bool d_locked = false;
    bool d_lit = true;
    float d_usual_coherence = 0.0F;
    float d_signal_power = 0.0F;
    int64_t d_judged = 0;
    int64_t d_held_ever = 0;
    int64_t d_held = 0;
    int64_t d_failed = 0;
    int64_t d_missing = 0;
    // A phase between two turns has a candidate for each, and so on either source.
    std::array<std::optional<candidate>, 4> d_candidates;

    amplitude_follower d_amplitude;
    spin_meter d_spin;
    spin_meter d_spin_when_held;
    sample d_last_product;
};

} // namespace gr::poldrift::kernel
