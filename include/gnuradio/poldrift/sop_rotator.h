// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/types.h>
#include <gnuradio/sync_block.h>

namespace gr::poldrift {

/*!
 * \brief Turns the Poincare sphere about a Stokes axis by angle + rate t.
 *
 * Inputs and outputs 0 and 1 are x and y. The optional output 2 is the Jones matrix that
 * each sample saw (4 complex, row-major). The "cmd" port takes samp_rate, rate and angle,
 * as the channel's takes its parameters. Every method may be called while the flowgraph
 * runs; kernel::sop_rotator describes them.
 */
class POLDRIFT_API sop_rotator : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<sop_rotator>;

    static sptr
    make(double samp_rate, double rate, const stokes_vector& axis, double angle = 0.0);

    virtual void set_samp_rate(double samp_rate) = 0;
    virtual void set_rate(double rate) = 0;
    virtual void set_axis(const stokes_vector& axis) = 0;
    virtual void set_angle(double angle) = 0;

    virtual double samp_rate() const = 0;
    virtual double rate() const = 0;
    virtual stokes_vector axis() const = 0;
    virtual double angle() const = 0;

    virtual jones_matrix jones() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::poldrift
