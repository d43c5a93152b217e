// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blind_criterion.h"
#include "dark_output.h"
#include "decision_feedback.h"
#include "kernel/receiver/common/schedule.h"
#include "kernel/receiver/common/sightings.h"
#include "period_search.h"
#include "tap_steps.h"

namespace gr::poldrift::kernel {

//! The butterfly with its ways to learn. It reports what it sees, and is told which to
//! use.
class adaptive_butterfly
{
public:
    enum class teacher : uint8_t { nobody, moduli, decisions };

    //! With \p self_tuning, step_size is only the blind start's, and its outer taps move
    //! more slowly.
    adaptive_butterfly(const alphabet& points, butterfly shape, bool self_tuning);

    //! How many more samples complete this block.
    size_t missing() const { return block_symbols * filters.sps - d_taken; }
    size_t taken() const { return d_taken; }
    //! Takes up to missing() samples.
    void take(const sample* x, const sample* y, size_t count);
    //! Of the symbols that are complete.
    const planar_block& filter();
    void next_block();

    //! Call it once for each whole block. A new level whose symbols \p still_fit is the
    //! sender's, such as that of a header.
    sightings::input measure_input(bool still_fit);
    //! Learns from the block, and returns the window that it ends. \p feedback may be
    //! null.
    std::optional<output_statistics> learn(teacher from,
                                           const decision_feedback* feedback);
    //! Takes that window, and the \p follower if there is one. If it \p looks and finds
    //! one stream in both outputs, it parts them and returns true.
    bool review(const output_statistics& window,
                const decision_feedback* follower,
                bool looks);

    //! Per stream.
    float input_power() const { return d_power; }
    bool has_dark_output() const { return d_dark.which().has_value(); }
    //! Whether the moduli cannot do the whole job, for these points, noise or data.
    bool needs_decisions() const { return !criterion.suffices() || period() > 0; }
    //! Whether they have done it, and show distinct streams of the constellation.
    bool moduli_suffice() const;

    void listen_for_pattern() { d_periods.listen(); }
    bool knows_period() const { return d_periods.has_searched(); }
    //! Of the data, or 0 if it does not repeat.
    size_t true_period() const { return d_periods.period(); }
    //! The same, if it is short enough to mislead the moduli; else 0.
    size_t period() const
    {
        return true_period() < d_misleading_period ? true_period() : 0;
    }
    //! Whether the taps have not merely bent such a pattern onto the points, once that is
    //! known.
    std::optional<bool> fits_pattern(const decision_feedback& feedback) const;

    void start(const start_step& step);
    //! Forgets what it has seen of the outputs, and keeps the taps.
    void pause();
    void reset();
    void set_taps(const std::vector<sample>& taps);
    //! Drops the samples in the line, and keeps all that was learnt.
    void rewind();

    butterfly filters;
    blind_criterion criterion;
    double step_size = 0.0;
    size_t longest_training =
        0; //!< in symbols: for so long, another power is no new level

private:
    bool input_is_steady() const;
    double decided_step(const decision_feedback& feedback) const;
    void forget_progress();

    const butterfly_loops& d_loops = choose_butterfly_loops();
    float d_scale;
    size_t d_misleading_period;
    output_monitor d_monitor;
    dark_output d_dark;
    period_search d_periods;
    std::vector<float> d_even_weights;
    std::vector<float> d_blind_weights;
    std::optional<tap_steps> d_tuned;

    size_t d_taken = 0;      // samples of this block
    float d_power = 0.0F;    // 0 until it is known
    size_t d_odd_blocks = 0; // in a row, far from d_power
};

} // namespace gr::poldrift::kernel
