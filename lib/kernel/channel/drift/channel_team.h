// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel_frame.h"
#include "kernel/core/thread_team.h"

#include <vector>

namespace gr::poldrift::kernel {

/*!
 * Shares whole frames among threads. A frame's steps and noise depend on its index alone,
 * so only the chaining of its 16 runs must wait for the frame before. Each thread claims
 * a batch, draws its steps, chains them in its turn, and then applies them. The
 * arithmetic is that of one thread, and so are the bits.
 */
class channel::team
{
public:
    //! Fewer frames are done before a helper is awake.
    static constexpr size_t fewest_frames = 16;

    team(int size, const frame& leader);

    int size() const { return d_threads.size(); }

    //! Passes \p frames frames from \p now, which starts one. Returns the state after.
    snapshot
    process(const snapshot& now, const frame& leader, channel_ports ports, size_t frames);

private:
    // Long enough to hide the hand-over between cores, and short enough for the cache.
    static constexpr size_t batch_length = 4;
    using batch = std::array<frame, batch_length>;

    thread_team d_threads;
    std::vector<batch> d_batches; // one for each thread
};

} // namespace gr::poldrift::kernel
