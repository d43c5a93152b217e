// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/frame.h>

#include "kernel/core/symbol_pair.h"

namespace gr::poldrift::kernel {

//! Finds where frames most likely start, through any rotation and frequency offset. The
//! inner product of two samples (x, y) outlasts both, but for a phase that depends only
//! on their distance. So it correlates those products with the known symbols' own.
class frame_correlator
{
public:
    struct peak {
        size_t start; //!< in samples, within the first frame
        std::array<bool, 2> mirrored;
    };

    //! Over 256 known symbols, 512 pairs lift the peak 10 deviations above the rest.
    explicit frame_correlator(const frame& known, size_t wanted_pairs = 512);

    //! \p samples are at 2 for each symbol, and span more than a frame.
    peak find(const std::vector<symbol_pair>& samples, bool may_be_mirrored);

private:
    struct pair_of_known {
        size_t position; //!< of the earlier one
        std::array<sample, 2> products;
    };
    struct distance {
        size_t symbols;
        std::vector<pair_of_known> pairs;
    };

    void fold(const std::vector<symbol_pair>& samples, size_t lag);
    void correlate(const std::vector<pair_of_known>& pairs, size_t stream);

    size_t d_period; // in samples
    std::vector<distance> d_distances;
    std::array<std::vector<float>, 2> d_folded; // two periods: real, and imaginary
    std::array<std::vector<float>, 4> d_scores; // x, x mirrored, y, y mirrored
};

} // namespace gr::poldrift::kernel
