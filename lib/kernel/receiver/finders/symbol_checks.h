// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/archive.h"
#include "kernel/receiver/common/block.h"
#include "kernel/receiver/common/orders.h"

namespace gr::poldrift::kernel {

/*!
 * Whether the symbols are a sender's, and not another signal that lies near the points.
 *
 * The errors must be noise, and alike around every point. The data may be a pattern or a
 * code. But clean errors also come from a sparser constellation on some of the points,
 * or mixed to fill them all: for two streams a and b of QPSK, 2 a + b and a - 2 b are
 * both 16-QAM. A linear mix shows in the symbols' moments, where a pattern's bits do not.
 */
class symbol_checks
{
public:
    static constexpr size_t most_symbols = 2048;

    //! The equalizer can combine symbols that are up to \p span apart.
    symbol_checks(const alphabet& points, size_t span);

    void observe(const block& tracked, const alphabet& points);
    size_t symbols() const { return d_count; }
    void reset() { d_count = 0; }
    //! Even after a reset, if it has observed nothing since.
    void go_back_to(size_t count) { d_count = std::min(count, d_decisions.size()); }
    //! A pattern has no more independent symbols than its \p period, unless that is 0.
    //! Errors that are not noise are poor, since the taps may yet mend them.
    sightings::symbols judge(const alphabet& points, size_t period);

    void keep(archive& state) { state(d_decisions, d_count, d_run, d_lit); }

private:
    //! One symbol of one stream.
    struct decision {
        int index;
        sample error; // in least distances
        sample input; // of the equalizer, at about that time
    };

    //! Of one stream's decisions, each with a mean of 0 and an energy of 1.
    struct moments {
        std::vector<sample> inputs, plain, squares, powers;
    };

    sightings::symbols judge_errors(size_t stream);
    double crossed_image(const alphabet& points, size_t stream) const;
    double misuse(const alphabet& points, size_t stream, size_t half);
    bool is_mix(const alphabet& points, double count);
    void take_moments(const alphabet& points, size_t stream);
    float echo_in_input(size_t lag, size_t least_lag) const;

    size_t d_most_lag;
    std::vector<std::array<decision, 2>> d_decisions;
    size_t d_count = 0; // of those
    size_t d_run = 0;   // of equal symbols, at their end
    stream_mask d_lit{};

    std::vector<double> d_shares; // of each point
    std::vector<sample> d_biases;
    std::array<moments, 2> d_moments;
};

} // namespace gr::poldrift::kernel
