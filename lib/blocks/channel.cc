// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/channel.h>

#include "common/kernel_block.h"
#include "kernel/core/checks.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::poldrift {
namespace {

struct channel_impl final : fixed_rate_block<channel> {
    explicit channel_impl(kernel_type kernel)
        : gr::sync_block("channel", streams(2), streams_and_state(2)),
          fixed_rate_block(std::move(kernel))
    {
        using parameters = kernel_type::parameters;
        accept_commands(
            {
                { "samp_rate", &parameters::samp_rate, kernel::require_positive },
                { "laser_linewidth",
                  &parameters::laser_linewidth,
                  kernel::require_non_negative },
                { "pol_linewidth",
                  &parameters::pol_linewidth,
                  kernel::require_non_negative },
                { "noise_voltage",
                  &parameters::noise_voltage,
                  kernel::require_non_negative },
                { "freq_offset", &parameters::freq_offset, kernel::require_finite },
            },
            { { "nthreads", key_for(d_kernel, &kernel_type::set_nthreads) },
              { "state",
                key_for<std::vector<std::complex<double>>>([this](const auto& parts) {
                    kernel::require_between("the numbers in a state",
                                            static_cast<double>(parts.size()),
                                            5,
                                            5);
                    d_kernel.set_state(parts[0].real(),
                                       { parts[1], parts[2], parts[3], parts[4] });
                }) } });
    }

    //! Threads are no use on the default buffers, which hand over 4096 items at a time.
    static constexpr long buffer_for_threads = 1 << 17;

    bool check_topology(int inputs, int outputs) override
    {
        fixed_rate_block::check_topology(inputs, outputs);
        for (int port = 0; port < outputs && nthreads() > 1; ++port) {
            if (min_output_buffer(port) <= 0) { // a maximum overrules it
                set_min_output_buffer(port, buffer_for_threads);
            }
        }
        return true;
    }

    //! The inputs' buffers belong to the blocks before this one.
    bool start() override
    {
        const int most = detail()->input(0)->max_possible_items_available();
        if (nthreads() > 1 && most < buffer_for_threads / 4 &&
            !std::exchange(d_has_advised, true)) {
            d_logger->info("threads need long inputs: give the blocks before this one "
                           "a minimum output buffer of {} items",
                           buffer_for_threads);
        }
        return fixed_rate_block::start();
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(
            at.in(0), at.in(1), at.out(0), at.out(1), count, at.out(2), at.out<float>(3));
        return count;
    }

    bool d_has_advised = false;
};

} // namespace

channel::sptr channel::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<channel_impl>(std::move(kernel));
}

} // namespace gr::poldrift
