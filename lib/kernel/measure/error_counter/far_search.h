// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/fft.h"
#include "symbol_history.h"

namespace gr::poldrift::kernel {

//! Suggests long delays, from a correlation by FFT. It compares each symbol's step from
//! the one before, summed over x and y, which no mixing, turn or frequency offset hides.
class far_search
{
public:
    static constexpr int probe_length = 2048;
    static constexpr int size = 4 * probe_length;
    static constexpr int delays_per_block = size - probe_length;

    //! x and y may each have their own.
    struct suggestions {
        std::array<int, 2> delays{};
        std::array<float, 2> scores{}; //!< 0 for none
    };

    //! Tries the delays from \p nearest outwards, on the side of its sign, as far
    //! as \p farthest. It uses no received symbol before \p first.
    void try_block(const symbol_history& history,
                   int64_t first,
                   int nearest,
                   int farthest,
                   suggestions& best);

private:
    fft d_forward{ size, fft::forward };
    fft_buffer d_steps = fft_buffer(size);
    fft_buffer d_probe = d_steps, d_record = d_steps, d_sums = d_steps;
};

} // namespace gr::poldrift::kernel
