// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/sync_block.h>

namespace gr::poldrift {

//! \brief The perfect receiver. Its four inputs are the channel's four outputs.
class POLDRIFT_API inverse_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<inverse_channel>;

    static sptr make();
};

} // namespace gr::poldrift
