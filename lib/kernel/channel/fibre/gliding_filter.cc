// SPDX-License-Identifier: GPL-3.0-or-later
#include "gliding_filter.h"

#include "kernel/core/checks.h"

#include <algorithm>

namespace gr::poldrift::kernel {

gliding_filter::gliding_filter(const std::vector<section>& sections)
    : d_design(sections),
      d_start(d_design.make_taps()),
      d_end(d_start),
      d_change(d_start)
{
    d_input.fill(std::vector<float>(history_length() + batch + max_lanes));
}

void gliding_filter::process(hinge_walk& walk, stream_pair streams, size_t count)
{
    while (count > 0) {
        const size_t part = std::min(count, batch - d_filled);
        const size_t next = history_length() + d_filled;
        d_loops->split(streams.x_in, part, &d_input[0][next], &d_input[1][next]);
        d_loops->split(streams.y_in, part, &d_input[2][next], &d_input[3][next]);
        filter_batch(walk, part);
        std::copy_n(d_output[0].data(), part, streams.x_out);
        std::copy_n(d_output[1].data(), part, streams.y_out);
        streams = streams.after(part);
        count -= part;
        d_filled += part;
        if (d_filled == batch) {
            for (auto& row : d_input) {
                std::copy_n(&row[batch], history_length(), row.data());
            }
            d_filled = 0;
        }
    }
}

void gliding_filter::filter_batch(hinge_walk& walk, size_t count)
{
    for (size_t done = 0; done < count;) {
        const size_t left = walk.left_in_interval();
        const size_t part = std::min(count - done, left);
        const size_t next = history_length() + d_filled + done;
        const glide way = walk.path();
        d_loops->filter(taps_for(walk),
                        walk.drifts() ? &way : nullptr,
                        { &d_input[0][next],
                          &d_input[1][next],
                          &d_input[2][next],
                          &d_input[3][next] },
                        part,
                        &d_output[0][done],
                        &d_output[1][done]);
        done += part;
        if (walk.advance(part)) {
            forget_taps();
        } else if (part == left && walk.drifts()) {
            d_start.swap(d_end);
            d_has_change = false;
        }
    }
}

matrix_taps gliding_filter::taps_for(const hinge_walk& walk)
{
    if (!d_has_start) {
        d_design.design(walk.now().hinges, d_start);
        d_has_start = true;
    }
    matrix_taps taps{ d_start.data(),
                      d_change.data(),
                      d_design.tap_count(),
                      d_design.outer_taps(),
                      d_chord };
    if (!d_has_change && walk.drifts()) {
        d_design.design(walk.hinges_at_end(), d_end);
        d_loops->aim(taps, d_end.data());
        d_chord = taps.chord;
        d_has_change = true;
    }
    return taps;
}

std::vector<sample> gliding_filter::history(size_t stream) const
{
    std::vector<sample> inputs(history_length());
    for (size_t i = 0; i < inputs.size(); ++i) {
        inputs[i] = { d_input[2 * stream][d_filled + i],
                      d_input[2 * stream + 1][d_filled + i] };
    }
    return inputs;
}

void gliding_filter::set_history(const std::vector<sample>& x,
                                 const std::vector<sample>& y)
{
    require_count("the length of x_history", x.size(), history_length());
    require_count("the length of y_history", y.size(), history_length());
    d_filled = 0;
    d_loops->split(x.data(), x.size(), d_input[0].data(), d_input[1].data());
    d_loops->split(y.data(), y.size(), d_input[2].data(), d_input[3].data());
}

void gliding_filter::clear_history()
{
    for (auto& row : d_input) {
        std::fill(row.begin(), row.end(), 0.0F);
    }
}

} // namespace gr::poldrift::kernel
