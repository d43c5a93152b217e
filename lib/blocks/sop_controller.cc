// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/sop_controller.h>

#include "common/kernel_block.h"
#include "kernel/core/checks.h"

namespace gr::poldrift {
namespace {

struct sop_controller_impl final : fixed_rate_block<sop_controller> {
    explicit sop_controller_impl(kernel_type kernel)
        : gr::sync_block("sop_controller", streams(2), streams_and_state(2, 3)),
          fixed_rate_block(std::move(kernel))
    {
        using parameters = kernel_type::parameters;
        accept_commands(
            {
                { "samp_rate", &parameters::samp_rate, kernel::require_positive },
                { "bandwidth", &parameters::bandwidth, kernel::require_positive },
                { "delay", &parameters::delay, kernel::require_non_negative },
                { "noise", &parameters::noise, kernel::require_non_negative },
            },
            {
                { "target", key_for(d_kernel, &kernel_type::set_target) },
                { "max_speed", key_for(d_kernel, &kernel_type::set_max_speed) },
                { "hold", key_for(d_kernel, &kernel_type::set_hold) },
            });
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), count, at.out(2));
        return count;
    }
};

} // namespace

sop_controller::sptr sop_controller::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<sop_controller_impl>(std::move(kernel));
}

} // namespace gr::poldrift
