// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/sync_block.h>

#include <vector>

namespace gr::poldrift {

//! \brief Keeps the latest vectors of 4 floats for a display, which it never waits for.
class POLDRIFT_API stokes_probe : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<stokes_probe>;

    //! \p length is from 1 to 100,000 vectors.
    static sptr make(int length);

    //! Oldest first, 4 floats each.
    virtual std::vector<float> latest() const = 0;
};

} // namespace gr::poldrift
