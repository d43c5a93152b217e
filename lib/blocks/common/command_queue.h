// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "command.h"

#include <gnuradio/logger.h>

#include <algorithm>
#include <functional>
#include <vector>

namespace gr::poldrift {

//! What stands behind a "cmd" port. It logs and never throws: an exception in a message
//! handler would end the block's thread and hang the flowgraph.
class command_queue
{
public:
    static constexpr size_t capacity = 4096;

    //! Sets all the values, or throws and sets none.
    using apply_function = std::function<void(const command_values&)>;

    //! For a block with no such port: nothing ever falls due.
    command_queue() = default;
    command_queue(command_keys keys,
                  setter_keys setters,
                  apply_function apply,
                  gr::logger_ptr logger);

    //! \p now is the offset of the next item to be processed.
    void receive(const pmt::pmt_t& message, uint64_t now, const stream_clock& clock);
    //! Finds anew where the commands that have a time fall.
    void retime(uint64_t now, const stream_clock& clock);
    bool is_empty() const { return d_pending.empty(); }

    //! How many of \p most items from offset \p now come before the next command.
    size_t until_due(uint64_t now, size_t most) const
    {
        return d_pending.empty()
                   ? most
                   : std::min<uint64_t>(most, d_pending.back().offset - now);
    }

    //! Calls process(part) for \p count items from offset \p now, cut where a
    //! command falls due.
    template <typename Process>
    void run(uint64_t now, size_t count, const Process& process)
    {
        apply_due(now);
        for (size_t done = 0; done < count;) {
            const size_t part = until_due(now + done, count - done);
            process(part);
            done += part;
            apply_due(now + done);
        }
    }

private:
    struct timed_command {
        uint64_t offset;
        command what;
    };

    void schedule(const timed_command& timed);
    void apply(const command& what);
    void apply_due(uint64_t now);

    command_keys d_keys;
    setter_keys d_setters;
    apply_function d_apply;
    gr::logger_ptr d_logger;
    std::vector<timed_command> d_pending; // the next one last
};

} // namespace gr::poldrift
