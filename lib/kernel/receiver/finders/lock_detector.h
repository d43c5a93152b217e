// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receiver/common/window.h"

namespace gr::poldrift::kernel {

/*!
 * Whether a tracker's outputs are the constellation, with no knowledge of the SNR.
 *
 * Near the FEC limit, the decision error alone cannot tell: it is no smaller than that of
 * a clean constellation that spins. So it is set against the error of a decoy, the same
 * symbols spoilt on purpose. For anything but a lock, the two are alike. Their ratio
 * feeds a cumulative sum test (Page, "Continuous inspection schemes", Biometrika 41,
 * 1954).
 */
class lock_detector
{
public:
    //! An error far above the expected \p noise_power is doubted.
    void review(const symbol_window& got,
                const symbol_window& decided,
                const window_sums& sums,
                const alphabet& points,
                stream_mask lit,
                float noise_power);

    //! The decision_error of the last window; 1 if it held no data.
    float error() const { return d_error; }
    //! Whether the estimate deserves another window.
    bool promising() const { return d_evidence > 0.0F; }
    //! Whether the decisions are right often enough to learn from.
    bool following() const { return d_following; }
    //! Whether, beyond that, the bit error rate is about 4e-2 or less.
    bool locked() const { return d_locked; }
    //! Whether the last window was far from the lock's limit.
    bool is_clean() const { return d_clean; }
    //! Whether a false lock could fit as well, so that acquisition should try again now.
    bool in_doubt() const;

private:
    float d_error = 1.0F;
    quad d_axis_errors{};
    float d_mean_nearness = 0.0F;
    float d_evidence = 0.0F;
    unsigned d_windows = 0; // in a row, promising
    bool d_clean = false;
    bool d_as_expected = false;
    bool d_following = false;
    bool d_locked = false;
};

} // namespace gr::poldrift::kernel
