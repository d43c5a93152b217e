// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/transceiver.h>

#include "common/any_rate_block.h"

namespace gr::poldrift {
namespace {

struct transceiver_impl final : any_rate_block<transceiver> {
    explicit transceiver_impl(kernel_type kernel)
        : gr::block("transceiver", streams(2), streams(2)),
          any_rate_block(std::move(kernel))
    {
        accept_setters(
            { { "iq_gain_db", key_for(d_kernel, &kernel_type::set_iq_gain_db) },
              { "iq_phase", key_for(d_kernel, &kernel_type::set_iq_phase) },
              { "dc_offset", key_for(d_kernel, &kernel_type::set_dc_offset) },
              { "clipping", key_for(d_kernel, &kernel_type::set_clipping) },
              { "enob", key_for(d_kernel, &kernel_type::set_enob) } });
        prefer_long_buffers(d_kernel.samp_rate());
    }

    size_t process(const ports& at, size_t count) override
    {
        return d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), count);
    }

    size_t tag_delay() const override { return d_kernel.delay(); }

    //! An rx_rate tag keeps its value, since a clock that is off does not know it.
    uint64_t outputs_for(uint64_t count) const override
    {
        return static_cast<uint64_t>(
            std::ceil(static_cast<double>(count) / (1 + d_kernel.clock_offset())));
    }
};

} // namespace

transceiver::sptr transceiver::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<transceiver_impl>(std::move(kernel));
}

} // namespace gr::poldrift
