// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/symbol_source.h>

#include "common/ports.h"

#include <gnuradio/random.h>

#include <stdexcept>

namespace gr::poldrift {
namespace {

class symbol_source_impl final : public symbol_source
{
public:
    symbol_source_impl(const std::vector<gr_complex>& table,
                       std::pair<int, int> stream_seeds)
        : gr::sync_block("symbol_source", streams(0), streams(2)),
          d_table(table),
          d_draws{ gr::random(stream_seeds.first, 0, static_cast<int>(table.size())),
                   gr::random(stream_seeds.second, 0, static_cast<int>(table.size())) }
    {
    }

    //! In a short buffer, the symbols that wait for a counter at the end of a slow link
    //! would block the very ones that the link needs to go on.
    bool check_topology(int /*inputs*/, int outputs) override
    {
        constexpr long waiting = 1 << 18;
        for (int port = 0; port < outputs; ++port) {
            set_max_output_buffer(port, -1);
            set_min_output_buffer(port, waiting + 1);
        }
        return true;
    }

    int work(int count,
             gr_vector_const_void_star& /*inputs*/,
             gr_vector_void_star& outputs) override
    {
        for (size_t port = 0; port < 2; ++port) {
            std::generate_n(static_cast<gr_complex*>(outputs[port]), count, [&] {
                return d_table[d_draws[port].ran_int()];
            });
        }
        return count;
    }

private:
    std::vector<gr_complex> d_table;
    std::array<gr::random, 2> d_draws;
};

} // namespace

symbol_source::sptr symbol_source::make(const std::vector<gr_complex>& table,
                                        std::pair<int, int> stream_seeds)
{
    if (table.empty()) {
        throw std::invalid_argument("table must have at least 1 point, got 0");
    }
    return std::make_shared<symbol_source_impl>(table, stream_seeds);
}

} // namespace gr::poldrift
