// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/poldrift/api.h>

namespace gr::poldrift {

/*!
 * \brief A polarimeter: from x and y to vectors of 4 floats, (S0, S1, S2, S3).
 *
 * Tags of both inputs go to the reading that their sample precedes. Every method may be
 * called while the flowgraph runs; kernel::to_stokes describes them.
 */
class POLDRIFT_API to_stokes : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<to_stokes>;

    static sptr make(int average = 1, int decimation = 1);

    virtual void set_average(int average) = 0;
    virtual int average() const = 0;
    virtual int decimation() const = 0;
};

} // namespace gr::poldrift
