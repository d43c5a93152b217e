// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/receiver.h>

#include "common/any_rate_block.h"
#include "kernel/core/checks.h"

namespace gr::poldrift {
namespace {

class receiver_impl final : public any_rate_block<receiver>
{
public:
    explicit receiver_impl(kernel_type kernel)
        : gr::block("receiver", streams(2), streams_and_state(2)),
          any_rate_block(std::move(kernel)),
          d_flags(2 * piece) // at any rate
    {
        if (is_fast(d_kernel.symbol_rate())) {
            prefer_bursts(long_buffer / 2);
        }
        set_relative_rate(d_kernel.symbol_rate() / d_kernel.samp_rate());
        using parameters = kernel_type::parameters;
        accept_commands({
            { "samp_rate", &parameters::samp_rate, kernel::require_positive },
            { "symbol_rate", &parameters::symbol_rate, kernel::require_positive },
            { "rolloff", &parameters::rolloff, kernel::require_positive },
            { "ps_per_nm", &parameters::ps_per_nm, kernel::require_finite },
            { "freq_offset", &parameters::freq_offset, kernel::require_finite },
            { "status_interval",
              &parameters::status_interval,
              kernel::require_non_negative },
        });
        message_port_register_out(d_status_port);
        d_kernel.set_listener(
            [this](size_t written) { report(d_first_written + written); });
        d_kernel.set_frame_listener([this](size_t written, uint64_t number) {
            const size_t item = d_first_written - nitems_written(0) + written;
            tag_outputs(item, d_frame_key, pmt::from_uint64(number));
            tag_outputs(item, d_noise_key, pmt::from_double(d_kernel.noise_variance()));
        });
    }

private:
    //! The tags need each symbol's lock, whether or not its port is connected.
    static constexpr size_t piece = 65536; // long enough for a second thread

    size_t process(const ports& whole, size_t count) override
    {
        ports at = whole;
        for (size_t done = 0; done < count; done += piece) {
            const size_t part = std::min(count - done, piece);
            d_flags.resize(std::max(d_flags.size(), d_kernel.output_count(part)));
            float* const flags =
                at.out<float>(3) != nullptr ? at.out<float>(3) : d_flags.data();
            d_first_written = nitems_written(0) + at.written;
            const size_t written = d_kernel.process(
                at.in(0), at.in(1), at.out(0), at.out(1), part, at.out(2), flags);
            tag_changes(flags, written, at.written);
            at.taken += part;
            at.written += written;
        }
        return at.written - whole.written;
    }

    bool take_tag(const gr::tag_t& tag) override
    {
        if (pmt::eq(tag.key, d_time_key) || pmt::eq(tag.key, d_freq_key)) {
            d_kernel.interrupt();
        }
        return true;
    }

    void report(uint64_t offset)
    {
        // Each fault is logged once between two locks.
        const receiver_cause cause = d_kernel.cause();
        const unsigned bit = 1U << static_cast<unsigned>(cause);
        if (cause > receiver_cause::interrupted && (d_logged & bit) == 0) {
            d_logger->warn("no lock. {}", advice_for(cause));
        }
        d_logged = cause == receiver_cause::none ? 0 : d_logged | bit;
        if (pmt::is_null(message_subscribers(d_status_port))) {
            return;
        }
        pmt::pmt_t status = pmt::make_dict();
        const auto add = [&](const char* key, const pmt::pmt_t& value) {
            status = pmt::dict_add(status, pmt::mp(key), value);
        };
        add("pdl_db", pmt::from_double(d_kernel.pdl_db()));
        add("dgd", pmt::from_double(d_kernel.dgd()));
        add("clock_offset", pmt::from_double(d_kernel.clock_offset()));
        add("freq_offset", pmt::from_double(d_kernel.freq_offset()));
        add("snr_db", pmt::from_double(d_kernel.snr_db()));
        add("noise_variance", pmt::from_double(d_kernel.noise_variance()));
        add("offset", pmt::from_uint64(offset));
        add("diagnosis", pmt::mp(advice_for(cause)));
        add("cause", pmt::mp(name_of(cause)));
        add("state", pmt::mp(name_of(d_kernel.state())));
        message_port_pub(d_status_port, status);
    }

    void tag_changes(const float* flags, size_t count, size_t first)
    {
        for (size_t k = 0; k < count; ++k) {
            if ((flags[k] != 0) != d_was_locked) {
                d_was_locked = !d_was_locked;
                tag_outputs(
                    first + k, d_was_locked ? d_lock_key : d_loss_key, pmt::PMT_T);
            }
        }
    }

    double rate() const override { return d_kernel.symbol_rate() / d_kernel.samp_rate(); }
    size_t tag_delay() const override { return d_kernel.delay() + d_kernel.held(); }

    const pmt::pmt_t d_lock_key = pmt::mp("lock");
    const pmt::pmt_t d_loss_key = pmt::mp("loss");
    const pmt::pmt_t d_frame_key = pmt::mp("frame_start");
    const pmt::pmt_t d_noise_key = pmt::mp("noise_variance");
    const pmt::pmt_t d_time_key = pmt::mp("rx_time");
    const pmt::pmt_t d_freq_key = pmt::mp("rx_freq");
    const pmt::pmt_t d_status_port = pmt::mp("status");
    std::vector<float> d_flags;
    uint64_t d_first_written = 0; // by the kernel's present call
    unsigned d_logged = 0;        // a bit for each cause
    bool d_was_locked = false;
};

} // namespace

receiver::sptr receiver::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<receiver_impl>(std::move(kernel));
}

} // namespace gr::poldrift
