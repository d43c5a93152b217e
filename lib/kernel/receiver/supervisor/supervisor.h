// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receiver/common/orders.h"

#include <cstdint>

namespace gr::poldrift::kernel {

//! What there is to start the taps on, unless the data is a short pattern.
enum class start_kind : uint8_t {
    data,
    close_data,
    dense_data,
    data_alone,
    gaussian,
    gaussian_with_training,
    frames
};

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
    //! Takes what the stages have seen in a block.
    const orders& review(const sightings& seen);
    const orders& told() const { return d_told; }

    void start_on(start_kind kind) { d_kind = kind; }
    //! Goes on from taps that were given, or found with known symbols.
    void take_over();

private:
    enum class origin : uint8_t { scheduled, given, proven };

    start_step step(size_t period) const;
    bool advance(const sightings& seen);
    bool go_on_starting(const sightings& seen);
    bool start();
    void set_pace(const sightings& seen);

    orders d_told;
    start_kind d_kind = start_kind::data;
    origin d_origin = origin::scheduled;
    size_t d_attempt = 0;
    size_t d_blocks = 0;        // of this step
    size_t d_locked_blocks = 0; // since the signal was last lost
    size_t d_quiet_blocks = 0;  // of those, in a row
    size_t d_fruitless_blocks = 0;
};

} // namespace gr::poldrift::kernel
