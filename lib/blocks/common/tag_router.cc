// SPDX-License-Identifier: GPL-3.0-or-later
#include "tag_router.h"

#include "stream_clock.h"

#include <algorithm>

namespace gr::poldrift {
namespace {

gr::tag_t changed_tag(gr::tag_t tag, uint64_t offset, const pmt::pmt_t& value)
{
    tag.offset = offset;
    tag.value = value;
    return tag;
}

} // namespace

bool tag_router::is_length(const gr::tag_t& tag) const
{
    const bool is_ours = pmt::eq(tag.key, d_frame_key) && pmt::eq(tag.srcid, d_deframer);
    return (is_ours || pmt::eq(tag.key, length_key)) && pmt::is_integer(tag.value) &&
           pmt::to_long(tag.value) > 0;
}

void tag_router::route(const gr::tag_t& tag, const way& to)
{
    if (is_length(tag)) {
        route_length(tag, to);
        return;
    }
    pmt::pmt_t value = tag.value;
    if (to.rate != 1 && pmt::eq(tag.key, tag_keys().rate) &&
        !std::isnan(radio_time::number_in(value))) {
        value = pmt::from_double(radio_time::number_in(value) * to.rate);
    }
    hold(to.output, changed_tag(tag, to.arrival, value));
}

//! A tagged-stream block needs every item to be in a packet. So packets that adjoin at
//! the input adjoin at the output, even where the rate drifts.
void tag_router::route_length(const gr::tag_t& tag, const way& to)
{
    auto last = std::find_if(d_packet_ends.begin(), d_packet_ends.end(), [&](auto& end) {
        return end.input == to.input && pmt::eq(end.key, tag.key);
    });
    if (last == d_packet_ends.end()) {
        last = d_packet_ends.insert(last, { to.input, tag.key, tag.offset, to.arrival });
    }
    const uint64_t start = last->input_item == tag.offset
                               ? std::max(last->output_item, d_written)
                               : to.arrival;
    last->input_item = tag.offset + static_cast<uint64_t>(pmt::to_long(tag.value));
    last->output_item = std::max(start, to.arrival + to.length);
    if (last->output_item > start) {
        hold(to.output,
             changed_tag(tag,
                         start,
                         pmt::from_long(static_cast<long>(last->output_item - start))));
    }
}

} // namespace gr::poldrift
