// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel_block.h"

#include <cstring>

namespace gr::poldrift {

//! For a gr::block, whose rate may be fractional, or drift. The kernel's output_count()
//! bounds what it writes.
template <typename Interface>
class any_rate_block : public kernel_block<Interface>
{
public:
    void forecast(int /*noutput_items*/, gr_vector_int& required) final
    {
        std::fill(required.begin(), required.end(), d_spilled > d_drained ? 0 : 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final
    {
        const auto lock = this->lock_kernel();
        const auto room = static_cast<size_t>(noutput_items);
        size_t written = 0;
        if (d_drained == d_spilled) {
            // A command may change the rate, so a call ends where one falls due.
            const size_t most = this->items_before_command(
                *std::min_element(available.begin(), available.end()));
            if (const size_t count = most_that_fit(most, room); count > 0) {
                written = take(count, inputs, outputs);
            } else {
                reserve_spill(this->d_kernel.output_count(1));
                d_spilled = take(1, inputs, d_spill_ports);
                d_drained = 0;
            }
        }
        written += drain(outputs, room);
        this->write_tags(written);
        return static_cast<int>(written);
    }

protected:
    explicit any_rate_block(typename Interface::kernel_type kernel)
        : kernel_block<Interface>(std::move(kernel))
    {
        reserve_spill(this->d_kernel.output_count(1));
    }

    //! For the most that one input item can bring out.
    void reserve_spill(size_t items)
    {
        d_spill.resize(this->output_signature()->max_streams());
        d_spill_ports.clear();
        for (size_t port = 0; port < d_spill.size(); ++port) {
            d_spill[port].resize(items * item_size(port));
            d_spill_ports.push_back(d_spill[port].data());
        }
    }

private:
    size_t most_that_fit(size_t available, size_t room) const
    {
        size_t fitting = 0;
        for (size_t step = available; step > 0; step /= 2) {
            while (fitting + step <= available &&
                   this->d_kernel.output_count(fitting + step) <= room) {
                fitting += step;
            }
        }
        return fitting;
    }

    size_t take(size_t count,
                const gr_vector_const_void_star& inputs,
                const gr_vector_void_star& outputs)
    {
        ports at{ *this, inputs, outputs };
        // Stopping at each tag places it by the kernel's own clock.
        this->take_tags(count, [&](size_t item) {
            this->process_until(item, at);
            return at.written;
        });
        this->process_until(count, at);
        this->consume_each(static_cast<int>(count));
        return at.written;
    }

    size_t item_size(size_t port) const
    {
        return this->output_signature()->sizeof_stream_item(static_cast<int>(port));
    }

    size_t drain(const gr_vector_void_star& outputs, size_t room)
    {
        const size_t count = std::min(room, d_spilled - d_drained);
        for (size_t port = 0; port < outputs.size() && count > 0; ++port) {
            const size_t size = item_size(port);
            std::memcpy(outputs[port], &d_spill[port][d_drained * size], count * size);
        }
        d_drained += count;
        return count;
    }

    // One input item may bring out more than the scheduler ever gives room for.
    std::vector<std::vector<char>> d_spill;
    gr_vector_void_star d_spill_ports;
    size_t d_spilled = 0;
    size_t d_drained = 0;
};

} // namespace gr::poldrift
