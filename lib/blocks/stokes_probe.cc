// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/stokes_probe.h>

#include "common/kernel_block.h"

namespace gr::poldrift {
namespace {

struct stokes_probe_impl final : fixed_rate_block<stokes_probe> {
    explicit stokes_probe_impl(kernel_type kernel)
        : gr::sync_block(
              "stokes_probe", io_signature::make(1, 1, 4 * sizeof(float)), streams(0)),
          fixed_rate_block(std::move(kernel))
    {
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(at.in<float>(0), count);
        return count;
    }
};

} // namespace

stokes_probe::sptr stokes_probe::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<stokes_probe_impl>(std::move(kernel));
}

} // namespace gr::poldrift
