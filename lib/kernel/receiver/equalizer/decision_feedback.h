// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receiver/tracker/block_tracker.h"

namespace gr::poldrift::kernel {

/*!
 * The tracker inside the equalizer's loop. The decisions are turned back through its
 * estimate to give the taps' errors, so the taps need not follow what it follows
 * (Falconer, "Jointly adaptive equalization and carrier recovery in two-dimensional
 * digital communication systems", Bell Syst. Tech. J. 55(3), 1976).
 */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): one per receiver
class decision_feedback
{
public:
    enum class taps_follow : unsigned char {
        all_but_phases, //!< the equalizer's outputs are to be x and y
        neither_phases_nor_polarization
    };

    decision_feedback(const alphabet& points, taps_follow share);

    //! \p equalized is on the constellation's scale. \p added is as for the tracker, and
    //! \p period that of the data, or 0.
    void process(const planar_block& equalized, const planar_block& added, size_t period);

    const tracked_block& tracked() const { return d_tracked; }
    //! What the last block's outputs should have been, less what they were.
    const planar_block& errors() const { return d_errors; }
    //! Whether errors() is from this block: from a lock, or from training.
    bool has_errors() const { return d_has_errors; }
    //! Whether the last block lay nearer the points than symbols at a wrong gain would.
    bool fits() const { return d_fits; }
    bool following() const { return tracker.following(); }

    //! With a repeating pattern, wrong taps can give points that lie near the right ones.
    //! Their errors then repeat too, as noise does not. This is the power that repeats,
    //! over the least squared distance. It takes 1,024 symbols to know.
    std::optional<float> repeating_error() const { return d_repeating_error; }

    void reset();

    block_tracker tracker;

private:
    void turn_back(const planar_block& equalized, const planar_block& added, bool all);
    void compare_periods(size_t period);

    const turn_loops* d_turns = &choose_turn_loops();
    taps_follow d_share;
    tracked_block d_tracked{};
    planar_block d_errors{};
    quad d_error_power{}; // of each stream, at unit symbol power

    bool d_has_errors = false;
    bool d_fits = false;

    std::vector<symbol_pair> d_past_errors; // a ring
    size_t d_followed = 0;                  // symbols in it, without a break
    std::array<quad, 2> d_repeated{};       // with the same stream, and with the other
    std::optional<float> d_repeating_error;
};

} // namespace gr::poldrift::kernel
