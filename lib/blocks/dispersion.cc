// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/dispersion.h>

#include "common/kernel_block.h"

namespace gr::poldrift {
namespace {

struct dispersion_impl final : fixed_rate_block<dispersion> {
    explicit dispersion_impl(kernel_type kernel)
        : gr::sync_block("dispersion", streams(2), streams(2)),
          fixed_rate_block(std::move(kernel))
    {
        prefer_bursts(static_cast<int>(
            std::clamp<size_t>(d_kernel.delay(), long_buffer / 2, 1 << 17)));
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), count);
        return count;
    }

    size_t tag_delay() const override { return d_kernel.delay(); }
};

} // namespace

dispersion::sptr dispersion::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<dispersion_impl>(std::move(kernel));
}

} // namespace gr::poldrift
