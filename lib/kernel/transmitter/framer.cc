// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/kernel/framer.h>

#include <algorithm>
#include <random>

namespace gr::poldrift::kernel {

framer::framer(const frame& frame) : d_frame(frame), d_ends{ 0 }
{
    for (const size_t position : frame.data_positions()) {
        d_ends.push_back(position + 1);
    }
    d_ends.back() = frame.length();
    d_latest.fill(std::vector<sample>(data_count()));
}

size_t framer::output_count(size_t count) const
{
    const size_t data = d_data + count;
    return data / data_count() * frame_length() + d_ends[data % data_count()] -
           d_ends[d_data];
}

size_t framer::process(
    const sample* x_in, const sample* y_in, sample* x_out, sample* y_out, size_t count)
{
    const std::vector<size_t>& known = d_frame.positions();
    size_t written = 0;
    for (size_t k = 0; k < count; ++k) {
        size_t next_known = d_ends[d_data] - d_data;
        for (size_t at = d_ends[d_data]; at < d_ends[d_data + 1]; ++at, ++written) {
            const bool is_known = next_known < known.size() && known[next_known] == at;
            x_out[written] = is_known ? d_frame.symbols(0)[next_known] : x_in[k];
            y_out[written] = is_known ? d_frame.symbols(1)[next_known] : y_in[k];
            next_known += is_known ? 1 : 0;
        }
        d_latest[0][d_data] = x_in[k];
        d_latest[1][d_data] = y_in[k];
        d_sent = std::max(d_sent, d_data + 1);
        d_data = d_data + 1 < data_count() ? d_data + 1 : 0;
    }
    return written;
}

size_t framer::complete(sample* x_out, sample* y_out)
{
    std::minstd_rand random(d_data);
    const auto draw = [&, count = d_sent] {
        const size_t pick = random() % (2 * count);
        return d_latest[pick % 2][pick / 2];
    };
    size_t written = 0;
    while (d_data > 0) {
        const sample x = draw();
        const sample y = draw();
        written += process(&x, &y, x_out + written, y_out + written, 1);
    }
    return written;
}

} // namespace gr::poldrift::kernel
