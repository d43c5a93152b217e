// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/sop_motion.h>

#include "common/kernel_block.h"
#include "kernel/core/checks.h"

namespace gr::poldrift {
namespace {

struct sop_motion_impl final : fixed_rate_block<sop_motion> {
    explicit sop_motion_impl(kernel_type kernel)
        : gr::sync_block("sop_motion", streams(2), streams_and_state(2, 3)),
          fixed_rate_block(std::move(kernel))
    {
        using parameters = kernel_type::parameters;
        accept_commands({
            { "samp_rate", &parameters::samp_rate, kernel::require_positive },
            { "pol_linewidth", &parameters::pol_linewidth, kernel::require_non_negative },
            { "speed", &parameters::speed, kernel::require_non_negative },
            { "speed_time", &parameters::speed_time, kernel::require_positive },
            { "sway", &parameters::sway, kernel::require_non_negative },
            { "sway_time", &parameters::sway_time, kernel::require_positive },
        });
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), count, at.out(2));
        return count;
    }
};

} // namespace

sop_motion::sptr sop_motion::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<sop_motion_impl>(std::move(kernel));
}

} // namespace gr::poldrift
