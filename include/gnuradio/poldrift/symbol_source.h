// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/sync_block.h>

#include <utility>
#include <vector>

namespace gr::poldrift {

//! The transmitter's random symbols, on x and y.
class POLDRIFT_API symbol_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<symbol_source>;

    //! Draws evenly from \p table, as GNU Radio's uniform source does with each of
    //! \p stream_seeds.
    static sptr make(const std::vector<gr_complex>& table,
                     std::pair<int, int> stream_seeds);
};

} // namespace gr::poldrift
