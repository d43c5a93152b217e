// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/inverse_channel.h>

#include "common/kernel_block.h"

namespace gr::poldrift {
namespace {

struct inverse_channel_impl final : fixed_rate_block<inverse_channel> {
    explicit inverse_channel_impl(kernel_type kernel)
        : gr::sync_block("inverse_channel", streams_and_state(4), streams(2)),
          fixed_rate_block(std::move(kernel))
    {
    }

    size_t process(const ports& at, size_t count) override
    {
        kernel_type::process(
            at.in(0), at.in(1), at.in(2), at.in<float>(3), at.out(0), at.out(1), count);
        return count;
    }
};

} // namespace

inverse_channel::sptr inverse_channel::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<inverse_channel_impl>(std::move(kernel));
}

} // namespace gr::poldrift
