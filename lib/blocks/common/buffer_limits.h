// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <algorithm>
#include <vector>

namespace gr::poldrift {

//! The limits that the user has set on a block's output buffers. The scheduler overwrites
//! them with the sizes that it allocates, which would hide any minimum at the next start.
class buffer_limits
{
public:
    //! Call it from check_topology(), the last call before the scheduler sizes them.
    void restore(gr::block& block, int outputs)
    {
        d_ports.resize(std::max<size_t>(d_ports.size(), outputs));
        for (int port = 0; port < outputs; ++port) {
            auto& [limit, allocated] = d_ports[port];
            limit = block.max_output_buffer(port) == allocated
                        ? limit
                        : block.max_output_buffer(port);
            block.set_max_output_buffer(port, limit);
        }
    }

    //! Call it from start().
    void note_allocated(gr::block& block)
    {
        for (size_t port = 0; port < d_ports.size(); ++port) {
            d_ports[port].allocated = block.max_output_buffer(port);
        }
    }

    bool any() const
    {
        return std::any_of(
            d_ports.begin(), d_ports.end(), [](auto port) { return port.limit > 0; });
    }

private:
    struct sizes {
        long limit = -1;
        long allocated = -1;
    };
    std::vector<sizes> d_ports;
};

} // namespace gr::poldrift
