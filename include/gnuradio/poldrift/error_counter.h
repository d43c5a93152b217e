// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/constellation.h>
#include <gnuradio/poldrift/kernel/error_counter.h>
#include <gnuradio/sync_block.h>

namespace gr::poldrift {

/*!
 * \brief Counts errors on two streams, whatever their delay, order, quadrant and gain.
 *
 * Inputs 0 and 1 are the received x and y; 2 and 3 are the sent ones. The optional output
 * is the recent bit error rate. Every method may be called while the flowgraph runs;
 * kernel::error_counter describes them.
 */
class POLDRIFT_API error_counter : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<error_counter>;

    static sptr make(const digital::constellation_sptr& constellation,
                     int max_delay = kernel::error_counter::default_max_delay,
                     uint64_t skip = 0,
                     double averaging = kernel::error_counter::default_averaging);

    virtual error_counts counts() const = 0;
    virtual point_list constellation() const = 0;
    virtual void set_averaging(double averaging) = 0;
    virtual double averaging() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::poldrift
