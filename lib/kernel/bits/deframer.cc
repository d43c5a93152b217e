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
    d_dropped += std::exchange(d_position, 0);
    d_started = false;
}

size_t deframer::output_count(size_t count) const
{
    return (d_position + count) / d_length * data_count();
}

size_t deframer::process(
    const sample* x_in, const sample* y_in, sample* x_out, sample* y_out, size_t count)
{
    if (!d_started) {
        d_dropped += count;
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
        // Where samples were lost, the gap is no whole number of frames.
        d_lost += d_passed++ > 0 ? (d_dropped + d_length - 1) / d_length : 0;
        d_dropped = d_position = 0;
    }
    return written;
}

} // namespace gr::poldrift::kernel
