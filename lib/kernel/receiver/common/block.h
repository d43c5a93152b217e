// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/receiver_status.h>

#include "unitary.h"
#include "window.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace gr::poldrift::kernel {

//! What is known of the carrier and the polarization. The carrier stage moves it along
//! with the symbols, and a finder may replace it.
struct carrier_estimate {
    //! A fresh estimate is rough: start fast, and slow down as a running mean does.
    gradient_steps steps_at(float symbols) const
    {
        const float fresh = 1 / (symbols + 40);
        return { std::max(tuned.phase, fresh), std::max(tuned.pol, fresh) };
    }

    //! Lets so many \p strides pass, forwards or backwards, with nothing learnt.
    void drift(int strides)
    {
        for (int k = 0; k < std::abs(strides); ++k) {
            inverse.turn(rate * std::copysign(float{ stride_symbols },
                                              static_cast<float>(strides)));
        }
    }

    unitary inverse;   //!< of the channel, for the middle of the next stride
    small_turn rate{}; //!< of that, per symbol
    stream_mask lit = both_lit;
    float gain = 1;
    float age = 0; //!< symbols since acquisition replaced it
    gradient_steps tuned{};
};

//! The symbols that pass along the row of stages. Each stage adds its part. Behind the
//! equalizer's outputs, all are at unit power.
struct block {
    int64_t index = 0; //!< of the first
    int direction = 1; //!< in time

    // From the equalizer.
    planar_block inputs{}; //!< one sample of each symbol, a little ahead of the rest
    planar_block equalized{};

    // From a finder.
    planar_block sent{};
    uint32_t known = 0;       //!< a bit for each of those that is there
    uint32_t trusted = 0;     //!< a bit for each symbol that the taps may learn from
    bool is_followed = false; //!< the decisions are right often enough to learn from
    float known_energy = 0;   //!< the most in a stride
    float information = 1;    //!< of the mean symbol, as a share of a known one's

    // From the polish: what goes onto the symbols before they are decided.
    planar_block added{};

    // From the carrier stage.
    planar_block got{};
    planar_block decided{};
    block_output carrier{};                              //!< as it was applied to each
    std::array<quad, block_strides> columns{};           //!< of the estimates
    std::array<small_turn, block_strides> overdue{};     //!< learnt, but not yet applied
    std::array<small_turn, block_strides> corrections{}; //!< on top of the steady rate
    small_turn steps{};
    small_turn loop_gain{}; //!< the share of an error that one stride corrects
    quad error{};           //!< the mean squared one, in each stream's lanes
    stream_mask lit = both_lit;
    float gain = 1;
};

} // namespace gr::poldrift::kernel
