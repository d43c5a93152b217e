// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receiver/equalizer/butterfly.h"
#include "kernel/receiver/tracker/tracked_block.h"

namespace gr::poldrift::kernel {

/*!
 * Whether decisions use the constellation as a sender would: each point about as often as
 * it is due, and with no symbol telling of another.
 *
 * A sparser constellation can lie on some of the points. It can also fill them all: for
 * two streams a and b of QPSK, 2 a + b and a - 2 b are both 16-QAM, and even
 * uncorrelated. But an echo that the input has too is the sender's, as when Q is a
 * delayed copy of I.
 */
class symbol_checks
{
public:
    static constexpr size_t most_symbols = 2048;

    //! The equalizer can combine symbols that are up to \p most_lag apart.
    symbol_checks(const alphabet& points, size_t most_lag);

    void
    observe(const tracked_block& block, const alphabet& points, const butterfly& input);
    size_t symbols() const { return d_indices.size(); }
    void reset();
    //! A pattern has no more independent symbols than its \p period, unless that is 0.
    bool pass(const alphabet& points, size_t period);

private:
    double misuse(const alphabet& points, size_t stream, size_t half);
    double coincidences(size_t stream, size_t other, size_t lag);
    bool input_echoes() const;

    size_t d_most_lag;
    std::vector<std::array<int, 2>> d_indices; // of the points
    size_t d_run = 0;                          // of equal symbols, at their end
    stream_mask d_lit{};
    std::vector<double> d_shares;
    std::vector<sample> d_input_correlation; // at each lag in symbols, from 0
    std::vector<uint16_t> d_pair_counts;
};

} // namespace gr::poldrift::kernel
