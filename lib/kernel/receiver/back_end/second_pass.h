// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "back_end.h"

namespace gr::poldrift::kernel {

//! Decodes a recording from its first symbol, after a rewind. It holds the opening back,
//! locks on it, tracks back to its start, and only then lets it through.
class second_pass
{
public:
    //! Long enough to lock in, even after a preamble of 1,024 equal symbols.
    static constexpr size_t opening_blocks = 64;
    static constexpr size_t block_samples = block_symbols * back_end::sps;

    //! The first \p idle samples, an even number, hold nothing yet.
    second_pass(back_end& back, size_t idle);

    //! Returns how many samples it has taken. It takes none once it is_over().
    size_t take(back_end& back,
                const sample* x,
                const sample* y,
                size_t count,
                const front_report& front,
                symbol_sink& sink);
    bool is_over() const { return d_opening[0].size() == opening_blocks * block_samples; }
    size_t symbols_held() const
    {
        return is_over() ? 0 : d_opening[0].size() / back_end::sps;
    }

private:
    void empty_pipeline(back_end& back) const;
    void feed(back_end& back, size_t block, symbol_sink& sink);
    void run_through(back_end& back, const front_report& front);
    size_t retrace(back_end& back);
    size_t retrace_frames(back_end& back, const frame_follower& frames);

    size_t d_idle;
    int64_t d_first_symbol; // of the opening
    std::array<std::vector<sample>, 2> d_opening;
    std::array<planar_block, opening_blocks> d_equalized{};
    std::array<planar_block, opening_blocks> d_added{};
};

} // namespace gr::poldrift::kernel
