// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_queue.h"

#include <algorithm>
#include <cstdint>
#include <optional>

namespace gr::poldrift::kernel {
namespace {

//! The first column of (tracker taps)^-1, which gives all of it. A matrix and its
//! negative are the same rotation, and this is the one near \p previous.
quad channel_column(quad tracker, quad taps, quad previous)
{
    constexpr quad inverting{ 1, -1, -1, -1 };
    const quad column = rotate(taps * inverting, tracker * inverting);
    return dot(column, previous)[0] < 0 ? -column : column;
}

} // namespace

void symbol_queue::restart()
{
    d_blocks.restart(0);
    d_now = {};
    for (int64_t index = first_index; index < 0; index += int64_t{ block_symbols }) {
        at(index).columns.fill(quad{ 1, 0, 0, 0 });
    }
}

finished_block& symbol_queue::at(int64_t index)
{
    if (number_of(index) == d_blocks.end()) {
        static constexpr finished_block empty{};
        d_blocks.drop_before(number_of(next()) - 1);
        d_blocks.append(&empty, 1);
    }
    return d_blocks[number_of(index)];
}

std::optional<uint8_t> symbol_queue::frame_start_in(const finished_block& block) const
{
    const int64_t ahead =
        d_frame_length > 0
            ? (d_frame_length - block.framed_at % d_frame_length) % d_frame_length
            : INT64_MAX;
    return ahead < int64_t{ block_symbols } ? std::optional<uint8_t>(ahead)
                                            : std::nullopt;
}

//! Of the next symbol in the block that is leaving.
int64_t symbol_queue::place() const
{
    return next() - first_index -
           std::min(number_of(next()), d_blocks.end() - 1) * int64_t{ block_symbols };
}

receiver_state symbol_queue::state() const
{
    const finished_block& block = leaving();
    if (block.state != receiver_state::locked ||
        (place() >= block.lock_begins && place() < block.lock_ends)) {
        return block.state;
    }
    return place() < block.lock_begins ? receiver_state::verifying
                                       : receiver_state::holding;
}

int64_t symbol_queue::framed_at() const { return leaving().framed_at + place(); }

double symbol_queue::next_sample(double samples_per_symbol) const
{
    return leaving().sample + static_cast<double>(place()) * samples_per_symbol;
}

jones_matrix symbol_queue::jones() const
{
    const symbol_pair column(channel_column(
        leaving().columns.back(), leaving().taps_column, quad{ 1, 0, 0, 0 }));
    return { column.x(), -std::conj(column.y()), column.y(), std::conj(column.x()) };
}

void symbol_queue::release(int64_t end, symbol_sink& sink)
{
    const finished_block& block = leaving();
    const auto first = static_cast<size_t>(place());
    size_t count = std::min({ static_cast<size_t>(end - next()),
                              block_symbols - first,
                              sink.room - sink.written });
    for (const size_t edge : { block.lock_begins, block.lock_ends }) {
        count = edge > first ? std::min(count, edge - first) : count;
    }
    if (d_frame_length > 0) {
        count = std::min<size_t>(count, d_frame_length - framed_at() % d_frame_length);
    }
    for (size_t stream = 0; stream < 2; ++stream) {
        const auto& [re, im] = block.symbols[stream];
        const float scale = d_scale;
        const float im_scale = block.mirrored[stream] ? -scale : scale;
        sample* const out = (stream == 0 ? sink.x : sink.y) + sink.written;
        for (size_t n = 0; n < count; ++n) {
            out[n] = { re[first + n] * scale, im[first + n] * im_scale };
        }
    }
    for (size_t n = first; sink.jones != nullptr && n < first + count;) {
        const quad column = d_now.jones_column = channel_column(
            block.columns[n / stride_symbols], block.taps_column, d_now.jones_column);
        const quad upper = column * quad{ 1, 1, -1, 1 };
        const quad lower = pick<2, 3, 0, 1>(column) * quad{ 1, 1, 1, -1 };
        for (const size_t stop =
                 std::min(first + count, n - n % stride_symbols + stride_symbols);
             n < stop;
             ++n) {
            store_quad(upper, sink.jones + 4 * (sink.written + n - first));
            store_quad(lower, sink.jones + 4 * (sink.written + n - first) + 2);
        }
    }
    if (sink.locked != nullptr) {
        std::fill_n(sink.locked + sink.written,
                    count,
                    state() == receiver_state::locked ? 1.0F : 0.0F);
    }
    d_now.missed += block.has_signal && state() != receiver_state::locked ? count : 0;
    sink.written += count;
    d_now.next += static_cast<int64_t>(count);
}

} // namespace gr::poldrift::kernel
