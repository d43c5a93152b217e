// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/receiver_status.h>

#include "kernel/receiver/common/backlog.h"
#include "kernel/receiver/common/block.h"
#include "kernel/receiver/common/orders.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

namespace gr::poldrift::kernel {

//! A block as it waits to be given out.
struct finished_block {
    planar_block symbols{};                    //!< at unit power
    std::array<quad, block_strides> columns{}; //!< of the carrier stage's estimates
    quad taps_column{ 1, 0, 0, 0 };
    noise_reading noise;
    stream_mask lit{};
    double sample = 0;     //!< of the input, at the first symbol
    int64_t framed_at = 0; //!< the symbols from the first frame's start to its own
    std::array<bool, 2> mirrored{};
    receiver_state state = receiver_state::searching;
    bool has_signal = false;
    //! A lock may begin or end at one of its symbols.
    uint8_t lock_begins = 0;
    uint8_t lock_ends = block_symbols;
};

//! Where a receiver writes its next symbol. \p jones and \p locked may be null.
struct symbol_sink {
    sample* x;
    sample* y;
    sample* jones;
    float* locked;
    size_t room;
    size_t written = 0;
};

//! The symbols between the stages and the output. Those that are not final may be decoded
//! again.
class symbol_queue
{
public:
    //! The first symbol out. One block waits for the smoother, and one leaves at the
    //! input's pace.
    static constexpr int64_t first_index = -2 * int64_t{ block_symbols };

    //! The points have an RMS of \p scale. With no frames, \p frame_length is 0.
    symbol_queue(float scale, size_t frame_length)
        : d_scale(scale),
          d_frame_length(static_cast<int64_t>(frame_length))
    {
        restart();
    }

    void reserve(size_t symbols) { d_blocks.reserve(symbols / block_symbols); }
    void restart();

    //! That begins with the symbol \p index, and may be the next after its newest.
    finished_block& at(int64_t index);
    //! Where in a \p block a frame starts, if one does.
    std::optional<uint8_t> frame_start_in(const finished_block& block) const;

    //! The index of the next symbol out.
    int64_t next() const { return d_now.next; }
    //! That holds it, or else the newest.
    const finished_block& leaving() const
    {
        return d_blocks[std::min(number_of(next()), d_blocks.end() - 1)];
    }
    //! As of the next symbol.
    receiver_state state() const;
    //! The symbols from the first frame's start to the next one.
    int64_t framed_at() const;
    double next_sample(double samples_per_symbol) const;
    jones_matrix jones() const;
    //! The symbols that have left with a signal, but with no lock.
    uint64_t missed() const { return d_now.missed; }

    //! Gives out symbols before \p end, but stops where a block ends, the state changes
    //! or a frame starts.
    void release(int64_t end, symbol_sink& sink);

    void keep(archive& state) { state(d_blocks, d_now); }

private:
    struct progress {
        int64_t next = first_index;
        uint64_t missed = 0;
        quad jones_column{ 1, 0, 0, 0 }; //!< the last one written
    };

    static int64_t number_of(int64_t index)
    {
        return (index - first_index) / int64_t{ block_symbols };
    }
    int64_t place() const;

    float d_scale;
    int64_t d_frame_length;
    backlog<finished_block> d_blocks;
    progress d_now;
};

} // namespace gr::poldrift::kernel
