// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/kernel/deframer.h>

#include <algorithm>
#include <utility>

namespace gr::poldrift::kernel {

deframer::deframer(const frame& frame)
    : d_length(frame.length()),
      d_data_positions(frame.data_positions()),
      d_symbols{ std::vector<sample>(d_length), std::vector<sample>(d_length) }
{
}

void deframer::start_frame()
{
    interrupt();
    d_started = true;
}

void deframer::interrupt()
{
    d_gap.dropped += d_position;
    d_gap.cut += std::exchange(d_position, 0);
    d_started = d_is_locked = false;
}

void deframer::resume() { d_is_locked = d_gap.has_resumed = true; }

uint64_t deframer::frames_in_gap() const
{
    // A lock's ends are good to a block of the receiver's each.
    constexpr uint64_t spilt = 64;
    if (d_passed == 0) {
        return (d_gap.missed + d_gap.cut) / d_length;
    }
    if (d_gap.has_resumed && d_gap.cut < spilt && d_gap.skipped == 0) {
        return (d_gap.missed + d_length / 2) / d_length;
    }
    // Where samples were lost untold, the gap is no whole number of frames. The clocks
    // and the taps add a little.
    const uint64_t symbols = d_gap.dropped + d_gap.skipped;
    return (symbols + d_length - 1 -
            std::min<uint64_t>(4 + symbols / 4096, d_length / 2)) /
           d_length;
}

size_t deframer::output_count(size_t count) const
{
    return (d_position + count) / d_length * data_count();
}

size_t deframer::process(
    const sample* x_in, const sample* y_in, sample* x_out, sample* y_out, size_t count)
{
    if (!d_started) {
        d_gap.dropped += count;
        d_gap.cut += d_is_locked ? count : 0;
        return 0;
    }
    size_t written = 0;
    for (size_t done = 0; done < count;) {
        const size_t part = std::min(count - done, missing());
        std::copy_n(x_in + done, part, &d_symbols[0][d_position]);
        std::copy_n(y_in + done, part, &d_symbols[1][d_position]);
        done += part;
        d_position += part;
        if (missing() > 0) {
            break;
        }
        for (const size_t position : d_data_positions) {
            x_out[written] = d_symbols[0][position];
            y_out[written++] = d_symbols[1][position];
        }
        d_lost += d_last_lost = frames_in_gap();
        ++d_passed;
        d_gap = {};
        d_position = 0;
    }
    return written;
}

} // namespace gr::poldrift::kernel
