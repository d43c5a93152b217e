// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "command_queue.h"
#include "ports.h"

#include <gnuradio/poldrift/kernel_owner.h>

#include <algorithm>
#include <utility>

namespace gr::poldrift {

//! What every adapter needs around its kernel: locking, commands and tags. Derive from
//! fixed_rate_block or any_rate_block, below.
template <typename Interface>
class kernel_block : public Interface
{
public:
    using kernel_type = typename Interface::kernel_type;

    locked_kernel<kernel_type> lock_kernel() const final { return { d_kernel, d_mutex }; }

    uint64_t items_taken() const final
    {
        const auto lock = lock_kernel();
        return d_items_taken;
    }

protected:
    explicit kernel_block(kernel_type kernel) : d_kernel(std::move(kernel))
    {
        // The default copies x's tags onto y, and one-to-one rules out optional outputs.
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    //! Passes \p count items through d_kernel, and returns how many came out.
    virtual size_t process(const ports& at, size_t count) = 0;

    //! How many items come out before the one that the next input item is part of.
    virtual size_t tag_delay() const { return 0; }

    //! Sees each tag of an any_rate_block, just before its item is processed.
    virtual void before_tag(const gr::tag_t& /*tag*/) {}

    template <typename Parameters>
    struct command_key {
        const char* name;
        double Parameters::* field;
        command_keys::mapped_type check;
    };

    //! Opens a "cmd" port, whose \p keys are fields of the kernel's params().
    template <typename Kernel = kernel_type>
    void
    accept_commands(const std::vector<command_key<typename Kernel::parameters>>& keys)
    {
        command_keys checks;
        for (const auto& key : keys) {
            checks[key.name] = key.check;
        }
        const auto apply = [this, keys](const command_values& values) {
            auto changed = d_kernel.params();
            for (const auto& [name, value] : values) {
                for (const auto& key : keys) {
                    changed.*key.field = name == key.name ? value : changed.*key.field;
                }
            }
            d_kernel.set_params(changed);
        };
        d_commands = command_queue(checks, apply, this->d_logger);

        const pmt::pmt_t port = pmt::mp("cmd");
        this->message_port_register_in(port);
        this->set_msg_handler(port, [this](const pmt::pmt_t& message) {
            const auto lock = lock_kernel();
            d_commands.receive(message, d_items_taken);
        });
    }

    //! Calls process() until \p end items are taken, and applies commands as they fall
    //! due.
    void process_until(size_t end, ports& at)
    {
        d_commands.run(d_items_taken, end - at.taken, [&](size_t part) {
            at.written += process(at, part);
            at.taken += part;
            d_items_taken += part;
        });
    }

    size_t items_before_command(size_t most) const
    {
        return d_commands.until_due(d_items_taken, most);
    }

    //! Gives each tag on the next \p count items of x and y, in order, to the output item
    //! that place(input item) names. x's go to x and y's to y, or to a sole output.
    template <typename Place>
    void take_tags(size_t count, const Place& place)
    {
        const int outputs = this->output_signature()->min_streams();
        const size_t first_new = d_in_transit.size();
        for (int port = 0; port < 2 && outputs > 0; ++port) {
            const uint64_t first = this->nitems_read(port);
            this->get_tags_in_range(d_found, port, first, first + count);
            for (const gr::tag_t& tag : d_found) {
                const uint64_t item = tag.offset - first;
                const auto later = std::partition_point(
                    d_in_transit.begin() + first_new,
                    d_in_transit.end(),
                    [&](const moving_tag& other) { return other.item <= item; });
                d_in_transit.insert(later, { item, std::min(port, outputs - 1), tag });
            }
        }
        for (size_t i = first_new; i < d_in_transit.size(); ++i) {
            d_in_transit[i].item = place(d_in_transit[i].item);
            before_tag(d_in_transit[i].tag);
            d_in_transit[i].item += tag_delay();
        }
    }

    //! A delayed tag waits here for its item: unlock() would clear it from the buffer.
    void write_tags(size_t written)
    {
        size_t kept = 0;
        for (auto& [item, port, tag] : d_in_transit) {
            if (item < written) {
                tag.offset = this->nitems_written(port) + item;
                this->add_item_tag(port, tag);
            } else {
                d_in_transit[kept++] = { item - written, port, tag };
            }
        }
        d_in_transit.resize(kept);
    }

    mutable kernel_type d_kernel;

private:
    struct moving_tag {
        uint64_t item; //!< counted from the start of this call of work()
        int port;
        gr::tag_t tag;
    };

    mutable std::mutex d_mutex; // the scheduler does not hold d_setlock during work()
    uint64_t d_items_taken = 0;
    command_queue d_commands;
    std::vector<gr::tag_t> d_found;
    std::vector<moving_tag> d_in_transit;
};

//! For a sync_block or a sync_decimator.
template <typename Interface>
class fixed_rate_block : public kernel_block<Interface>
{
public:
    int work(int noutput_items,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) final
    {
        const auto lock = this->lock_kernel();
        const size_t decimation = this->relative_rate_d();
        const size_t count = decimation * static_cast<size_t>(noutput_items);
        ports at{ *this, inputs, outputs };
        this->take_tags(count, [&](size_t item) { return item / decimation; });
        this->process_until(count, at);
        this->write_tags(at.written);
        return noutput_items;
    }

protected:
    using kernel_block<Interface>::kernel_block;
};

//! For a gr::block, whose rate may be fractional, or drift. The kernel's output_count()
//! bounds what it writes; if one item can bring out several, set_min_noutput_items().
template <typename Interface>
class any_rate_block : public kernel_block<Interface>
{
public:
    void forecast(int /*noutput_items*/, gr_vector_int& required) final
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final
    {
        const auto lock = this->lock_kernel();
        // A command may change the rate, so a call ends where one falls due.
        const size_t count = most_that_fit(this->items_before_command(*std::min_element(
                                               available.begin(), available.end())),
                                           noutput_items);
        ports at{ *this, inputs, outputs };
        // Stopping at each tag places it by the kernel's own clock.
        this->take_tags(count, [&](size_t item) {
            this->process_until(item, at);
            return at.written;
        });
        this->process_until(count, at);
        this->write_tags(at.written);
        this->consume_each(static_cast<int>(count));
        return static_cast<int>(at.written);
    }

protected:
    using kernel_block<Interface>::kernel_block;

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
};

} // namespace gr::poldrift
