// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/error_counter.h>

#include "common/kernel_block.h"
#include "common/report_timer.h"

namespace gr::poldrift {
namespace {

struct error_counter_impl final : fixed_rate_block<error_counter> {
    explicit error_counter_impl(kernel_type kernel)
        : gr::sync_block(
              "error_counter", streams(4), io_signature::make(0, 1, sizeof(float))),
          fixed_rate_block(std::move(kernel))
    {
        accept_setters(
            { { "averaging", key_for(d_kernel, &kernel_type::set_averaging) } });
        message_port_register_out(d_status_port);
    }

    size_t process(const ports& at, size_t count) override
    {
        d_kernel.process(at.in(0), at.in(1), at.in(2), at.in(3), count, at.out<float>(0));
        if (d_reports.is_due(message_subscribers(d_status_port))) {
            report();
        }
        return count;
    }

    bool stop() override
    {
        const auto lock = lock_kernel();
        report();
        return true;
    }

    void report()
    {
        const auto counts = d_kernel.counts();
        pmt::pmt_t status = pmt::make_dict();
        for (const auto& [key, value] : { std::pair{ "slips", counts.slips },
                                          { "symbol_errors", counts.symbol_errors },
                                          { "symbols", counts.symbols },
                                          { "bit_errors", counts.bit_errors },
                                          { "bits", counts.bits } }) {
            status = pmt::dict_add(status, pmt::mp(key), pmt::from_uint64(value));
        }
        message_port_pub(d_status_port, status);
    }

    const pmt::pmt_t d_status_port = pmt::mp("status");
    report_timer d_reports;
};

} // namespace

error_counter::sptr error_counter::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<error_counter_impl>(std::move(kernel));
}

} // namespace gr::poldrift
