// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/constellation.h>
#include <gnuradio/poldrift/kernel/equalizer.h>
#include <gnuradio/sync_decimator.h>

namespace gr::poldrift {

/*!
 * \brief A 2x2 butterfly FIR equalizer, constant-modulus and then radius-directed.
 *
 * x and y go in at \p sps samples per symbol, and come out at one. Every method may be
 * called while the flowgraph runs; kernel::equalizer describes them.
 */
class POLDRIFT_API equalizer : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<equalizer>;

    static sptr make(const digital::constellation_sptr& constellation,
                     int num_taps = 15,
                     int sps = 2,
                     double step_size = kernel::equalizer::default_step_size);

    virtual int num_taps() const = 0;
    virtual int sps() const = 0;
    virtual int delay() const = 0;

    virtual void set_step_size(double step_size) = 0;
    virtual double step_size() const = 0;
    virtual void set_taps(const std::vector<sample>& taps) = 0;
    virtual std::vector<sample> taps() const = 0;
    virtual void freeze(bool frozen = true) = 0;
    virtual bool frozen() const = 0;
    virtual bool converged() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::poldrift
