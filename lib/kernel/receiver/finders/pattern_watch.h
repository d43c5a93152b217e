// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/archive.h"
#include "kernel/core/fft.h"
#include "kernel/receiver/common/block.h"

#include <array>
#include <optional>
#include <vector>

namespace gr::poldrift::kernel {

//! Whether the data repeats, as a test pattern does, and whether the taps have merely
//! bent such a pattern onto the points.
class pattern_watch
{
public:
    //! The equalizer's taps \p span so many symbols.
    pattern_watch(const alphabet& points, size_t span);

    //! Begins a search for the period, unless one is under way.
    void listen() { d_now.is_listening = true; }
    //! Takes a block's inputs, whose mean power is \p power. It correlates the inner
    //! product of each symbol with the one before, which neither phase nor polarization
    //! alters.
    void observe(const planar_block& inputs, float power);
    bool has_searched() const { return d_now.has_searched; }
    //! In symbols, as of the last search; 0 for none.
    size_t true_period() const { return d_now.period; }
    //! The same, if it is short enough to mislead the moduli; else 0.
    size_t period() const
    {
        return d_now.period < d_misleading_period ? d_now.period : 0;
    }

    //! With wrong taps the errors repeat too, as noise does not. \p noise is their power.
    void compare_periods(const block& tracked, quad noise);
    //! Whether they show the taps to be right. It takes 1,024 symbols to know.
    std::optional<bool> is_true_fit() const;

    void reset() { d_now = {}; }
    void keep(archive& state) { state(d_products, d_past_errors, d_now); }

private:
    struct progress {
        symbol_pair previous;
        std::array<quad, 2> repeated{}; //!< with the same stream, and with the other
        size_t filled = 0;
        size_t period = 0;
        size_t followed = 0;                  //!< symbols, without a break
        std::optional<float> repeating_error; //!< in squared least distances
        bool is_listening = true;
        bool has_searched = false;
    };

    size_t search();

    float d_unknowns;       // of one output, that the signal can excite
    float d_least_distance; // squared
    size_t d_misleading_period;
    fft d_forward;
    fft_buffer d_products;
    fft_buffer d_spectrum;
    std::vector<symbol_pair> d_past_errors; // a ring
    progress d_now;
};

} // namespace gr::poldrift::kernel
