// SPDX-License-Identifier: GPL-3.0-or-later
#include "command_queue.h"

#include <stdexcept>
#include <string>
#include <utility>

namespace gr::poldrift {

namespace {

//! Of the item that is nearest. With no rate it never comes.
uint64_t offset_at(radio_time time, const stream_clock& clock)
{
    const double item = std::round(clock.item_at(time));
    return clock.rate() > 0 && item < 0x1p63 ? static_cast<uint64_t>(std::max(item, 0.0))
                                             : UINT64_MAX;
}

} // namespace

command_queue::command_queue(command_keys keys,
                             setter_keys setters,
                             apply_function apply,
                             gr::logger_ptr logger)
    : d_keys(std::move(keys)),
      d_setters(std::move(setters)),
      d_apply(std::move(apply)),
      d_logger(std::move(logger))
{
}

void command_queue::receive(const pmt::pmt_t& message,
                            uint64_t now,
                            const stream_clock& clock)
{
    try {
        const command parsed = parse_command(message, d_keys, d_setters);
        const uint64_t offset =
            parsed.time ? offset_at(*parsed.time, clock) : parsed.offset.value_or(now);
        // The stream's first tags may yet set the clock.
        if (offset > now || (parsed.time && now == 0)) {
            schedule({ offset, parsed });
            return;
        }
        apply(parsed);
        if (offset < now) {
            d_logger->warn("command for offset {} came late, applied at {}", offset, now);
        }
    } catch (const std::exception& error) {
        d_logger->error("command ignored: {}", error.what());
    }
}

void command_queue::retime(uint64_t now, const stream_clock& clock)
{
    for (auto next = d_pending.begin(); next != d_pending.end(); ++next) {
        if (const std::optional<radio_time> time = next->what.time) {
            next->offset = std::max(offset_at(*time, clock), now);
        }
        // An insertion sort, which keeps the order of equals and does not allocate.
        const auto place =
            std::partition_point(d_pending.begin(), next, [&](const auto& other) {
                return other.offset >= next->offset;
            });
        std::rotate(place, next, next + 1);
    }
}

void command_queue::apply(const command& what)
{
    if (!what.values.empty()) {
        d_apply(what.values);
    }
    for (const std::function<void()>& call : what.calls) {
        call();
    }
}

void command_queue::schedule(const timed_command& timed)
{
    if (d_pending.size() == capacity) {
        throw std::length_error(std::to_string(capacity) +
                                " commands are waiting, no room for offset " +
                                std::to_string(timed.offset));
    }
    // Commands for one offset apply in the order they came.
    const auto place =
        std::partition_point(d_pending.begin(), d_pending.end(), [&](const auto& other) {
            return other.offset > timed.offset;
        });
    d_pending.insert(place, timed);
}

void command_queue::apply_due(uint64_t now)
{
    for (; !d_pending.empty() && d_pending.back().offset <= now; d_pending.pop_back()) {
        try {
            apply(d_pending.back().what);
        } catch (const std::exception& error) {
            d_logger->error("command for offset {} ignored: {}", now, error.what());
        }
    }
}

} // namespace gr::poldrift
