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
            const size_t written =
                d_kernel.process(at.in(0), at.in(1), at.out(0), at.out(1), part);
            if (written > 0) {
                tag_frame(at.written,
                          next_item() + (at.taken - whole.taken) + part -
                              d_kernel.frame_length());
            }
            at.taken += part;
            at.written += written;
        }
        return at.written - whole.written;
    }

    //! At the output's \p item, for the frame that began with the input's item \p start.
    void tag_frame(size_t item, uint64_t start)
    {
        tag_outputs(item,
                    d_length_key,
                    pmt::from_long(static_cast<long>(d_kernel.data_count())),
                    d_srcid);
        if (d_kernel.last_lost() > 0) {
            tag_outputs(item, d_lost_key, pmt::from_uint64(d_kernel.last_lost()));
        }
        if (std::exchange(d_timed_start, start + d_kernel.frame_length()) != start &&
            clock().is_set()) {
            tag_outputs(item, tag_keys().time, clock().time_at(start).as_tag());
        }
    }

    bool take_tag(int port, const gr::tag_t& tag) override
    {
        const bool is_count =
            pmt::eq(tag.key, d_skipped_key) || pmt::eq(tag.key, d_missed_key);
        if (pmt::eq(tag.key, d_start_key)) {
            d_kernel.start_frame();
        } else if (pmt::eq(tag.key, d_lock_key)) {
            d_kernel.resume();
        } else if (pmt::eq(tag.key, d_loss_key)) {
            d_kernel.interrupt();
        } else if (is_count && pmt::is_uint64(tag.value) && port == 0) {
            (d_kernel.*(pmt::eq(tag.key, d_missed_key)
                            ? &kernel_type::miss
                            : &kernel_type::skip))(pmt::to_uint64(tag.value));
        } else if (pmt::eq(tag.key, tag_keys().time) && clock().is_set()) {
            d_timed_start.reset();
            return false;
        }
        return !is_length_tag(tag) && !is_count && !pmt::eq(tag.key, d_start_key) &&
               !pmt::eq(tag.key, tag_keys().burst_start) &&
               !pmt::eq(tag.key, tag_keys().burst_end);
    }

    std::optional<uint64_t>
        d_timed_start; // of the frame whose time follows from the last rx_time
    const pmt::pmt_t d_lock_key = pmt::mp("lock");
    const pmt::pmt_t d_skipped_key = pmt::mp("symbols_skipped");
    const pmt::pmt_t d_missed_key = pmt::mp("symbols_missed");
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
