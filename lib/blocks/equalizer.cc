// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/equalizer.h>

#include "common/kernel_block.h"

namespace gr::poldrift {
namespace {

struct equalizer_impl final : fixed_rate_block<equalizer> {
    explicit equalizer_impl(kernel_type kernel)
        : gr::sync_decimator(
              "equalizer", streams(2), streams(2), static_cast<unsigned>(kernel.sps())),
          fixed_rate_block(std::move(kernel))
    {
        accept_setters({ { "step_size", key_for(d_kernel, &kernel_type::set_step_size) },
                         { "taps", key_for(d_kernel, &kernel_type::set_taps) },
                         { "training", training_key(d_kernel) },
                         { "frozen", key_for(d_kernel, &kernel_type::freeze) } });
    }

    size_t process(const ports& at, size_t count) override
    {
        return d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), count);
    }

    size_t tag_delay() const override { return static_cast<size_t>(d_kernel.delay()); }
};

} // namespace

equalizer::sptr equalizer::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<equalizer_impl>(std::move(kernel));
}

} // namespace gr::poldrift
