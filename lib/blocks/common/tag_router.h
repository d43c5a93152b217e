// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <cstdint>
#include <vector>

namespace gr::poldrift {

//! The srcid of the deframer's "frame_len". That tag is ours, so it is always a length.
inline const char* const deframer_srcid = "poldrift deframer";

//! GNU Radio's own, for radios.
inline const auto& tag_keys()
{
    static const struct {
        pmt::pmt_t time = pmt::mp("rx_time");
        pmt::pmt_t rate = pmt::mp("rx_rate");
        pmt::pmt_t frequency = pmt::mp("rx_freq");
        pmt::pmt_t burst_start = pmt::mp("tx_sob");
        pmt::pmt_t burst_end = pmt::mp("tx_eob");
    } keys;
    return keys;
}

//! Carries tags from a block's inputs to its outputs, over its delay and its change of
//! rate. They wait here for their items, since unlock() would clear them from a buffer.
//! Offsets count from when the block was made.
class tag_router
{
public:
    struct way {
        int input;
        int output;
        uint64_t arrival; //!< the output item that the tag's input item becomes
        double rate;      //!< output items for each input item
        uint64_t length;  //!< of its packet at the output, for a length tag
    };

    tag_router()
    {
        d_waiting.reserve(64);
        tag_keys();
    }

    bool is_length(const gr::tag_t& tag) const;

    //! The offset of \p tag is that of its input item.
    void route(const gr::tag_t& tag, const way& to);
    //! For a tag whose offset is that of an output item.
    void hold(int output, const gr::tag_t& tag) { d_waiting.push_back({ output, tag }); }

    uint64_t written() const { return d_written; }

    //! Calls add(output, tag) for the tags of the next \p count output items, with
    //! offsets that count from the first of those.
    template <typename Add>
    void release(size_t count, const Add& add)
    {
        size_t kept = 0;
        for (waiting_tag& one : d_waiting) {
            if (one.tag.offset < d_written + count) {
                one.tag.offset -= d_written;
                add(one.output, one.tag);
            } else {
                d_waiting[kept++] = one;
            }
        }
        d_waiting.resize(kept);
        d_written += count;
    }

    pmt::pmt_t length_key = pmt::mp("packet_len");

private:
    struct waiting_tag {
        int output;
        gr::tag_t tag;
    };

    //! Where the latest packet of a tagged stream ends.
    struct packet_end {
        int input;
        pmt::pmt_t key;
        uint64_t input_item;
        uint64_t output_item;
    };

    void route_length(const gr::tag_t& tag, const way& to);

    const pmt::pmt_t d_frame_key = pmt::mp("frame_len");
    const pmt::pmt_t d_deframer = pmt::mp(deframer_srcid);
    std::vector<waiting_tag> d_waiting;
    std::vector<packet_end> d_packet_ends;
    uint64_t d_written = 0;
};

} // namespace gr::poldrift
