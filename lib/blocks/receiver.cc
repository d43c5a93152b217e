// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/receiver.h>

#include "common/kernel_block.h"

namespace gr::poldrift {
namespace {

class receiver_impl final : public any_rate_block<receiver>
{
public:
    explicit receiver_impl(kernel_type kernel)
        : gr::block("receiver", streams(2), streams_and_state(2)),
          any_rate_block(std::move(kernel)),
          d_flags(d_kernel.output_count(piece))
    {
        set_relative_rate(d_kernel.symbol_rate() / d_kernel.samp_rate());
        set_min_noutput_items(static_cast<int>(d_kernel.output_count(1)));
    }

private:
    //! The tags need each symbol's lock, whether or not its port is connected.
    static constexpr size_t piece = 4096;

    size_t process(const ports& whole, size_t count) override
    {
        ports at = whole;
        for (size_t done = 0; done < count; done += piece) {
            const size_t part = std::min(count - done, piece);
            float* const flags =
                at.out<float>(3) != nullptr ? at.out<float>(3) : d_flags.data();
            const size_t written = d_kernel.process(
                at.in(0), at.in(1), at.out(0), at.out(1), part, at.out(2), flags);
            tag_changes(flags, written, at.written);
            at.taken += part;
            at.written += written;
        }
        return at.written - whole.written;
    }

    void tag_changes(const float* flags, size_t count, size_t first)
    {
        for (size_t k = 0; k < count; ++k) {
            if ((flags[k] != 0) != d_was_locked) {
                d_was_locked = !d_was_locked;
                for (unsigned port = 0; port < 2; ++port) {
                    add_item_tag(port,
                                 nitems_written(port) + first + k,
                                 d_was_locked ? d_lock_key : d_loss_key,
                                 pmt::PMT_T,
                                 alias_pmt());
                }
            }
        }
    }

    size_t tag_delay() const override { return static_cast<size_t>(d_kernel.delay()); }

    const pmt::pmt_t d_lock_key = pmt::mp("lock");
    const pmt::pmt_t d_loss_key = pmt::mp("loss");
    std::vector<float> d_flags;
    bool d_was_locked = false;
};

} // namespace

receiver::sptr receiver::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<receiver_impl>(std::move(kernel));
}

} // namespace gr::poldrift
