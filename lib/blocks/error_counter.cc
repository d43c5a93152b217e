// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/error_counter.h>

#include "common/kernel_block.h"

namespace gr::poldrift {
namespace {

struct error_counter_impl final : fixed_rate_block<error_counter> {
    explicit error_counter_impl(kernel_type kernel)
        : gr::sync_block(
              "error_counter", streams(4), io_signature::make(0, 1, sizeof(float))),
          fixed_rate_block(std::move(kernel))
    {
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(at.in(0), at.in(1), at.in(2), at.in(3), count, at.out<float>(0));
        return count;
    }
};

} // namespace

error_counter::sptr error_counter::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<error_counter_impl>(std::move(kernel));
}

} // namespace gr::poldrift
