// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_team.h"

#include "kernel/core/flush_denormals.h"

#include <algorithm>

namespace gr::poldrift::kernel {

channel::team::team(int size, const frame& leader) : d_threads(size), d_batches(size)
{
    for (batch& frames : d_batches) {
        frames.fill(leader); // for its vector target
    }
}

channel::snapshot channel::team::process(const snapshot& now,
                                         const frame& leader,
                                         channel_ports ports,
                                         size_t frames)
{
    // Each on a cache line of its own.
    alignas(64) std::atomic<size_t> claimed{ 0 };
    alignas(64) std::atomic<size_t> chained{ 0 };
    alignas(64) snapshot reached = now; // by the chain

    d_threads.run([&](size_t member) {
        const flush_denormals flush;
        batch& own = d_batches[member];
        std::array<snapshot, batch_length> starts;
        for (size_t first = 0; (first = claimed.fetch_add(batch_length)) < frames;) {
            const size_t count = std::min(batch_length, frames - first);
            for (size_t i = 0; i < count; ++i) {
                own[i].follow(leader);
                own[i].ensure_steps(now, now.sample_index + (first + i) * frame_length);
            }
            spin_until(chained, first);
            for (size_t i = 0; i < count; ++i) {
                starts[i] = reached;
                reached.sample_index += frame_length;
                reached = own[i].anchored(reached);
            }
            chained.store(first + count, std::memory_order_release);
            for (size_t i = 0; i < count; ++i) {
                own[i].process(
                    starts[i], ports.after((first + i) * frame_length), frame_length);
            }
        }
    });
    return reached;
}

} // namespace gr::poldrift::kernel
