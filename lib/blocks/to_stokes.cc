// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/to_stokes.h>

#include "common/any_rate_block.h"

namespace gr::poldrift {
namespace {

// Not a sync_decimator, whose input buffers would have to hold a whole decimation.
struct to_stokes_impl final : any_rate_block<to_stokes> {
    explicit to_stokes_impl(kernel_type kernel)
        : gr::block("to_stokes", streams(2), io_signature::make(1, 1, 4 * sizeof(float))),
          any_rate_block(std::move(kernel))
    {
        accept_setters({ { "average", key_for(d_kernel, &kernel_type::set_average) } });
        // The scheduler sizes the input buffers by this rate, so it is told no less.
        constexpr int most_buffered = 4096;
        set_relative_rate(1, std::min(d_kernel.decimation(), most_buffered));
    }

    uint64_t group() const override { return d_kernel.decimation(); }
    double rate() const override { return 1.0 / d_kernel.decimation(); }

    size_t process(const ports& at, size_t count) override
    {
        return d_kernel.process(at.in(0), at.in(1), at.out<float>(0), count);
    }
};

} // namespace

to_stokes::sptr to_stokes::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<to_stokes_impl>(std::move(kernel));
}

} // namespace gr::poldrift
