// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/sop_rotator.h>

#include "common/kernel_block.h"
#include "kernel/core/checks.h"

namespace gr::poldrift {
namespace {

struct sop_rotator_impl final : fixed_rate_block<sop_rotator> {
    explicit sop_rotator_impl(kernel_type kernel)
        : gr::sync_block("sop_rotator", streams(2), streams_and_state(2, 3)),
          fixed_rate_block(std::move(kernel))
    {
        using parameters = kernel_type::parameters;
        accept_commands(
            {
                { "samp_rate", &parameters::samp_rate, kernel::require_positive },
                { "rate", &parameters::rate, kernel::require_finite },
                { "angle", &parameters::angle, kernel::require_finite },
                { "transient_rise",
                  &parameters::transient_rise,
                  kernel::require_positive },
                { "transient_decay",
                  &parameters::transient_decay,
                  kernel::require_positive },
            },
            { { "axis", key_for(d_kernel, &kernel_type::set_axis) },
              { "transient_speed", key_for<double>([this](double speed) {
                    d_kernel.start_transient(speed);
                }) } });
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), count, at.out(2));
        return count;
    }
};

} // namespace

sop_rotator::sptr sop_rotator::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<sop_rotator_impl>(std::move(kernel));
}

} // namespace gr::poldrift
