// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/soft_demapper.h>

#include "common/any_rate_block.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/poldrift/receiver.h>

namespace gr::poldrift {
namespace {

class soft_demapper_impl final : public any_rate_block<soft_demapper>
{
public:
    explicit soft_demapper_impl(kernel_type kernel)
        : gr::block("soft_demapper", streams(2), io_signature::make(2, 2, sizeof(float))),
          any_rate_block(std::move(kernel))
    {
        accept_setters(
            { { "noise_variance", key_for(d_kernel, &kernel_type::set_noise_variance) },
              { "scale", key_for(d_kernel, &kernel_type::set_scale) } });
        set_relative_rate(static_cast<uint64_t>(d_kernel.bits()), 1);
        const pmt::pmt_t port = pmt::mp("status");
        message_port_register_in(port);
        set_msg_handler(port, [this](const pmt::pmt_t& status) {
            try {
                report_noise(
                    pmt::to_double(pmt::dict_ref(status, d_noise_key, pmt::PMT_NIL)));
            } catch (const std::exception&) {
                d_logger->error("message ignored: it must be a dict with a "
                                "noise_variance, got {:.100}",
                                pmt::write_string(status));
            }
        });
    }

    //! A receiver tags only the changes of its lock, and begins with none.
    bool start() override
    {
        const auto source = detail()->input(0)->buffer()->link();
        if (items_taken() == 0 && std::dynamic_pointer_cast<receiver>(source)) {
            report_lock(false);
        }
        return any_rate_block::start();
    }

private:
    size_t process(const ports& at, size_t count) override
    {
        return d_kernel.process(
            at.in(0), at.in(1), at.out<float>(0), at.out<float>(1), count);
    }

    bool take_tag(int /*port*/, const gr::tag_t& tag) override
    {
        if (pmt::eq(tag.key, d_noise_key) && pmt::is_real(tag.value)) {
            d_kernel.report_noise(pmt::to_double(tag.value));
        } else if (pmt::eq(tag.key, d_lock_key) || pmt::eq(tag.key, d_loss_key)) {
            d_kernel.report_lock(pmt::eq(tag.key, d_lock_key));
        }
        return true;
    }

    const pmt::pmt_t d_lock_key = pmt::mp("lock");
    const pmt::pmt_t d_loss_key = pmt::mp("loss");
    const pmt::pmt_t d_noise_key = pmt::mp("noise_variance");
};

} // namespace

soft_demapper::sptr soft_demapper::from_kernel(kernel_type kernel)
{
    return gnuradio::make_block_sptr<soft_demapper_impl>(std::move(kernel));
}

} // namespace gr::poldrift
