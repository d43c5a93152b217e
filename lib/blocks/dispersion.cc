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
        prefer_long_buffers(d_kernel.samp_rate());
    }

    //! The kernel works in bursts, and with default buffers, waking threads would cost
    //! more than it does. Only an output multiple enlarges the inputs' buffers too.
    bool check_topology(int inputs, int outputs) override
    {
        fixed_rate_block::check_topology(inputs, outputs);
        const size_t burst = std::clamp<size_t>(d_kernel.delay(), 1 << 14, 1 << 17);
        set_output_multiple(has_limited_buffers() ? 1 : static_cast<int>(burst));
        return true;
    }

    //! The buffers have their sizes by now. With the multiple left in force, a stream
    //! would lose its last samples.
    bool start() override
    {
        set_output_multiple(1);
        return fixed_rate_block::start();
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
