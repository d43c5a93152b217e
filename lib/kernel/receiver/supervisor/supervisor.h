// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/receiver_status.h>

#include "kernel/receiver/common/schedule.h"
#include "kernel/receiver/common/sightings.h"

namespace gr::poldrift::kernel {

/*!
 * Owns acquisition: it alone decides when to start, to lock, to wait and to give up.
 *
 *     From        When                                       To
 *     searching   there is data with a clock                 starting, at the next step
 *     starting    the outputs follow the constellation       verifying
 *     starting    the step's time is up                      starting, at the next step
 *     verifying   the symbols are right                      locked
 *     verifying   they are foreign, or poor for too long *   starting, at the next step
 *     verifying   they are no longer followed                starting, or else holding *
 *     locked      they are poor, or must be checked again    verifying
 *     locked      they are no longer followed                holding
 *     holding     the outputs follow the constellation       verifying
 *     holding     the kept taps fit the signal's moduli      starting, from those taps
 *     holding     they do not                                searching
 *     any         the input is absent or disturbed           holding, or with no kept
 *                                                            taps searching
 *
 * At *, taps that have had a lock are not given up, but held.
 */
class supervisor
{
public:
    //! Returns whether the taps are to start anew, as step() says.
    bool advance(const sightings& seen, const schedule& steps);

    receiver_state state() const { return d_state; }
    start_step step(const schedule& steps) const;
    //! Whether the present taps have had a lock.
    bool proven() const { return d_origin == origin::proven; }
    //! How many steps have failed since the last lock.
    size_t failures() const { return d_attempt; }

    //! Goes on from taps that the user has given.
    void take_over();

private:
    enum class origin : uint8_t { scheduled, given, proven };

    bool go_on_starting(const sightings& seen, const schedule& steps);
    bool start();

    receiver_state d_state = receiver_state::searching;
    origin d_origin = origin::scheduled;
    size_t d_attempt = 0;
    size_t d_blocks = 0; // of this step
};

} // namespace gr::poldrift::kernel
