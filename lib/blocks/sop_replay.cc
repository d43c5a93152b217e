// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/sop_replay.h>

#include "common/kernel_block.h"
#include "kernel/core/checks.h"

namespace gr::poldrift {
namespace {

struct sop_replay_impl final : fixed_rate_block<sop_replay> {
    explicit sop_replay_impl(kernel_type kernel)
        : gr::sync_block("sop_replay", streams(2), streams_and_state(2, 3)),
          fixed_rate_block(std::move(kernel))
    {
        using parameters = kernel_type::parameters;
        accept_commands({
            { "samp_rate", &parameters::samp_rate, kernel::require_positive },
            { "speedup", &parameters::speedup, kernel::require_positive },
        });
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), count, at.out(2));
        return count;
    }
};

} // namespace

sop_replay::sptr sop_replay::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<sop_replay_impl>(std::move(kernel));
}

} // namespace gr::poldrift
