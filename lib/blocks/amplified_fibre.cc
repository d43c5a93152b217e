// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/amplified_fibre.h>

#include "common/kernel_block.h"
#include "kernel/core/checks.h"

namespace gr::poldrift {
namespace {

struct amplified_fibre_impl final : fixed_rate_block<amplified_fibre> {
    explicit amplified_fibre_impl(kernel_type kernel)
        : gr::sync_block("amplified_fibre", streams(2), streams(2)),
          fixed_rate_block(std::move(kernel))
    {
        prefer_long_buffers(d_kernel.samp_rate());
        using parameters = kernel_type::parameters;
        accept_commands(
            {
                { "launch_dbm", &parameters::launch_dbm, kernel::require_finite },
                { "pol_linewidth",
                  &parameters::pol_linewidth,
                  kernel::require_non_negative },
            },
            { { "noise_figure_db", key_for(d_kernel, &kernel_type::set_noise_figure_db) },
              { "nthreads", key_for(d_kernel, &kernel_type::set_nthreads) } });
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), count);
        if (const std::string warning = d_kernel.take_warning(); !warning.empty()) {
            d_logger->warn("{}", warning);
        }
        return count;
    }

    size_t tag_delay() const override { return d_kernel.delay(); }
};

} // namespace

amplified_fibre::sptr amplified_fibre::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<amplified_fibre_impl>(std::move(kernel));
}

} // namespace gr::poldrift
