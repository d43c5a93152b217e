// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receiver/common/tracked_block.h"
#include "kernel/receiver/equalizer/tap_steps.h"

namespace gr::poldrift::kernel {

/*!
 * Cancels what the transmitter's I/Q skew, imbalance and bias add: the symbols' filtered
 * conjugate, and a constant. Both stand still only once the carrier is removed, so this
 * is the conjugate half of a widely linear equalizer, behind the tracker (da Silva and
 * Zibar, "Widely linear equalization for IQ imbalance and skew compensation in optical
 * coherent receivers", J. Lightwave Technol. 34(15), 2016).
 */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): one per receiver
class image_canceller
{
public:
    //! In symbols. A skew's image falls off as 1/k, and 1 % of it lies beyond this at a
    //! roll-off of 0.1.
    static constexpr size_t delay = 7;

    image_canceller();

    //! Takes a block as the tracker is expected to make it, for latest() to be added
    //! to the one that begins `delay` symbols earlier: nothing unless it is \p following.
    void filter(const planar_block& foreseen, bool following);
    const planar_block& latest() const
    {
        return d_adding ? d_filters.outputs : zero_block;
    }

    //! Takes that block as it was tracked, while the tracker is following.
    void learn(const tracked_block& block);
    //! Takes it while the tracker is not. A new lock may be a quadrant from the old one,
    //! which negates the image, and this finds out.
    void match_quadrants(const tracked_block& block);

    void clear_line() { d_filters.clear_line(); }

private:
    const butterfly_loops& d_loops = choose_butterfly_loops();
    butterfly d_filters;
    tap_steps d_steps;
    quad d_agreement{};
    resting_schedule d_schedule;
    bool d_adding = false;
};

} // namespace gr::poldrift::kernel
