// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/tracker.h>

#include "common/kernel_block.h"

namespace gr::poldrift {
namespace {

struct tracker_impl final : fixed_rate_block<tracker> {
    explicit tracker_impl(kernel_type kernel)
        : gr::sync_block("tracker", streams(2), streams_and_state(2)),
          fixed_rate_block(std::move(kernel))
    {
        accept_setters(
            { { "symbol_rate", key_for(d_kernel, &kernel_type::set_symbol_rate) },
              { "laser_linewidth", key_for(d_kernel, &kernel_type::set_laser_linewidth) },
              { "pol_linewidth", key_for(d_kernel, &kernel_type::set_pol_linewidth) },
              { "snr_db", key_for(d_kernel, &kernel_type::set_snr_db) },
              { "phase_step", key_for(d_kernel, &kernel_type::set_phase_step) },
              { "pol_step", key_for(d_kernel, &kernel_type::set_pol_step) },
              { "training", training_key(d_kernel) } });
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(
            at.in(0), at.in(1), at.out(0), at.out(1), count, at.out(2), at.out<float>(3));
        return count;
    }
};

} // namespace

tracker::sptr tracker::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<tracker_impl>(std::move(kernel));
}

} // namespace gr::poldrift
