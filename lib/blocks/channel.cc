// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/channel.h>

#include "common/kernel_block.h"
#include "kernel/core/checks.h"

namespace gr::poldrift {
namespace {

struct channel_impl final : fixed_rate_block<channel> {
    explicit channel_impl(kernel_type kernel)
        : gr::sync_block("channel", streams(2), streams_and_state(2)),
          fixed_rate_block(std::move(kernel))
    {
        using parameters = kernel_type::parameters;
        accept_commands({
            { "samp_rate", &parameters::samp_rate, kernel::require_positive },
            { "laser_linewidth",
              &parameters::laser_linewidth,
              kernel::require_non_negative },
            { "pol_linewidth", &parameters::pol_linewidth, kernel::require_non_negative },
            { "noise_voltage", &parameters::noise_voltage, kernel::require_non_negative },
            { "freq_offset", &parameters::freq_offset, kernel::require_finite },
        });
    }

    //! Threads are no use on the default buffers, which hand over 4096 items at a time.
    //! This is the last call before the scheduler sizes them, and it sizes those before
    //! a block by that block's rate. An output multiple would do too, but drops the tail.
    bool check_topology(int /*inputs*/, int /*outputs*/) override
    {
        if (nthreads() > 1) {
            constexpr long buffer = 1 << 17;
            set_relative_rate(1, buffer / 2);
            if (min_output_buffer(0) <= 0 && max_output_buffer(0) <= 0) {
                set_min_output_buffer(buffer);
            }
        }
        return true;
    }

    bool start() override
    {
        set_relative_rate(1, 1);
        return true;
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(
            at.in(0), at.in(1), at.out(0), at.out(1), count, at.out(2), at.out<float>(3));
        return count;
    }
};

} // namespace

channel::sptr channel::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<channel_impl>(std::move(kernel));
}

} // namespace gr::poldrift
