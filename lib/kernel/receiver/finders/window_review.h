// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition.h"
#include "kernel/receiver/common/block.h"
#include "lock_detector.h"

namespace gr::poldrift::kernel {

//! Judges a tracker blindly, a window of symbols at a time. It refines the gain, and
//! acquires anew where there is no lock, or a doubtful one.
class window_review
{
public:
    //! Behind an equalizer, the streams may be \p parted already.
    explicit window_review(bool parted) : d_parted(parted), d_acquisition(parted) {}

    //! Gives up the lock, and begins a new window.
    void unlock();
    //! Call it when the window is full. Acquisition tracks with \p steps.
    void review(carrier_estimate& estimate, const alphabet& points, gradient_steps steps);

    //! Call it before each symbol while the gain is not known.
    float guess_gain(const symbol_pair& next);

    symbol_window received{};
    symbol_window got{};
    symbol_window decided{};
    size_t filled = 0;
    lock_detector lock;
    bool knows_gain = false;
    bool may_be_dark = true;  //!< whether acquisition tries one stream alone
    bool rests = false;       //!< from acquisition, where there is little hope
    double noise_power = 0.0; //!< that the gain allows for

private:
    float gain_for(double energy, size_t symbols) const;
    void
    reacquire(carrier_estimate& estimate, const alphabet& points, gradient_steps steps);

    bool d_parted;
    acquisition d_acquisition;
    double d_early_energy = 0; // in this window
};

} // namespace gr::poldrift::kernel
