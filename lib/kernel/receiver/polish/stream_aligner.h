// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band_response.h"

#include <optional>

namespace gr::poldrift::kernel {

/*!
 * Keeps x and y on the same symbol. Blind taps are as content with one a symbol late, but
 * the polarization's drift then mixes symbols that leave the taps at different times, and
 * no tracker can undo that. In order of weight, it goes by:
 *
 * - the lag at which training is found;
 * - the lag at which the drift carries one stream into the other;
 * - at the start, the lag that makes the taps most like a fibre's inverse.
 */
class stream_aligner
{
public:
    //! Call it after each block that the tracker follows. If it is true, call delays().
    bool is_due(std::optional<int> training_lag);
    //! The symbols by which to delay each of the tracker's outputs. A stream that is \p
    //! in_use is moved only for a grave cause.
    std::array<int, 2> delays(const band_response& latest,
                              std::optional<int> training_lag,
                              int most,
                              bool in_use);
    //! Whether no change is to be expected.
    bool is_settled(bool awaits_training) const;
    //! The tracker does not follow.
    void interrupt() { d_reviews = d_blocks = 0; }

private:
    static constexpr size_t lags = 5;

    int lag_of_drift(const band_response& latest, bool in_use);

    band_response d_earlier{};
    std::array<double, lags> d_drift{}; // for each lag: the leak's mean power per review
    size_t d_blocks = 0;
    size_t d_reviews = 0; // without a break
    size_t d_age = 0;     // reviews since the start
    bool d_trained = false;
};

} // namespace gr::poldrift::kernel
