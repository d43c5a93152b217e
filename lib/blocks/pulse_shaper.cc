// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/pulse_shaper.h>

#include "common/any_rate_block.h"

namespace gr::poldrift {
namespace {

struct pulse_shaper_impl final : any_rate_block<pulse_shaper> {
    explicit pulse_shaper_impl(kernel_type kernel)
        : gr::block("pulse_shaper", streams(2), streams(2)),
          any_rate_block(std::move(kernel))
    {
        prefer_long_buffers(HUGE_VAL); // it stands before any slider
        set_relative_rate(static_cast<uint64_t>(d_kernel.sps()), 1);
    }

    size_t process(const ports& at, size_t count) override
    {
        return d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), count);
    }

    size_t tag_delay() const override { return static_cast<size_t>(d_kernel.delay()); }
};

} // namespace

pulse_shaper::sptr pulse_shaper::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<pulse_shaper_impl>(std::move(kernel));
}

} // namespace gr::poldrift
