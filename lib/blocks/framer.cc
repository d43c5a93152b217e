// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/framer.h>

#include "common/any_rate_block.h"

namespace gr::poldrift {
namespace {

struct framer_impl final : any_rate_block<framer> {
    explicit framer_impl(kernel_type kernel)
        : gr::block("framer", streams(2), streams(2)),
          any_rate_block(std::move(kernel))
    {
        set_relative_rate(d_kernel.frame_length(), d_kernel.data_count());
    }

    size_t process(const ports& at, size_t count) override
    {
        return d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), count);
    }

    uint64_t outputs_for(uint64_t count) const override
    {
        return d_kernel.output_count(count);
    }
};

} // namespace

framer::sptr framer::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<framer_impl>(std::move(kernel));
}

} // namespace gr::poldrift
