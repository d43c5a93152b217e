// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/deframer.h>

#include "common/any_rate_block.h"

namespace gr::poldrift {
namespace {

class deframer_impl final : public any_rate_block<deframer>
{
public:
    explicit deframer_impl(kernel_type kernel)
        : gr::block("deframer", streams(2), streams(2)),
          any_rate_block(std::move(kernel))
    {
        set_relative_rate(d_kernel.data_count(), d_kernel.frame_length());
        reserve_spill(d_kernel.data_count());
    }

private:
    size_t process(const ports& whole, size_t count) override
    {
        ports at = whole;
        while (const size_t part =
                   std::min(whole.taken + count - at.taken, d_kernel.missing())) {
            const uint64_t lost_before = d_kernel.frames_lost();
            const size_t written =
                d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), part);
            if (written > 0) {
                tag_outputs(at.written,
                            d_length_key,
                            pmt::from_long(static_cast<long>(written)),
                            d_srcid);
            }
            if (const uint64_t lost = d_kernel.frames_lost() - lost_before; lost > 0) {
                tag_outputs(at.written, d_lost_key, pmt::from_uint64(lost));
            }
            at.taken += part;
            at.written += written;
        }
        return at.written - whole.written;
    }

    bool take_tag(const gr::tag_t& tag) override
    {
        if (pmt::eq(tag.key, d_start_key)) {
            d_kernel.start_frame();
        } else if (pmt::eq(tag.key, d_loss_key)) {
            d_kernel.interrupt();
        }
        return !is_length_tag(tag) && !pmt::eq(tag.key, d_start_key);
    }

    const pmt::pmt_t d_start_key = pmt::mp("frame_start");
    const pmt::pmt_t d_loss_key = pmt::mp("loss");
    const pmt::pmt_t d_length_key = pmt::mp("frame_len");
    const pmt::pmt_t d_srcid = pmt::mp(deframer_srcid);
    const pmt::pmt_t d_lost_key = pmt::mp("frames_lost");
};

} // namespace

deframer::sptr deframer::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<deframer_impl>(std::move(kernel));
}

} // namespace gr::poldrift
