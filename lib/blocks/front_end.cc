// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/front_end.h>

#include "common/any_rate_block.h"

namespace gr::poldrift {
namespace {

struct front_end_impl final : any_rate_block<front_end> {
    explicit front_end_impl(kernel_type kernel)
        : gr::block("front_end", streams(2), streams(2)),
          any_rate_block(std::move(kernel))
    {
        set_relative_rate(2 * d_kernel.symbol_rate() / d_kernel.samp_rate());
    }

    size_t process(const ports& at, size_t count) override
    {
        return d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), count);
    }

    size_t tag_delay() const override { return static_cast<size_t>(d_kernel.delay()); }
};

} // namespace

front_end::sptr front_end::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<front_end_impl>(std::move(kernel));
}

} // namespace gr::poldrift
