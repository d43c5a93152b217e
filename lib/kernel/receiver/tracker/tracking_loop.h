// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition.h"
#include "kernel/receiver/training/training.h"
#include "lock_detector.h"

#include <utility>

namespace gr::poldrift::kernel {

/*!
 * What every tracker here is made of: a unitary estimate of the inverse channel and a
 * gain, the decisions, and the review of each window that locks, or acquires anew. The
 * owner applies the estimate, and steps it.
 *
 * Czegledi, Agrell, Karlsson and Johannisson, "Modulation format independent joint
 * polarization and phase tracking for coherent receivers", J. Lightwave Technol. 34(14),
 * 2016.
 */
class tracking_loop
{
public:
    struct state {
        unitary estimate;
        stream_mask lit = both_lit;
        float gain = 0.0F;       //!< brings the input to unit symbol power
        bool gain_known = false; //!< if not, it follows the power so far in this window
        double early_energy = 0; //!< for that
        size_t filled = 0;       //!< symbols in this window
        float age = 0.0F;        //!< symbols since the estimate was replaced
        lock_detector lock;
    };

    struct window_room {
        symbol_pair* received;
        symbol_pair* got;
        symbol_pair* decided;
    };

    //! Behind an equalizer, the streams may be \p parted already.
    tracking_loop(alphabet points, bool parted);

    const alphabet& points() const { return d_points; }
    void reset();
    //! Gives up the lock, and begins a new window.
    void unlock();

    //! A fresh estimate is rough: start fast, and slow down as a running mean does.
    static float fresh_step(float age) { return 1 / (age + 40); }

    //! Call it before each symbol while the gain is not known.
    void guess_gain(const symbol_pair& received);

    void record(const symbol_pair& received,
                const symbol_pair& got,
                const symbol_pair& decided)
    {
        d_received[now.filled] = received;
        d_got[now.filled] = got;
        d_decided[now.filled++] = decided;
    }

    //! For the owner to record the next \p count symbols in.
    window_room room_for(size_t count)
    {
        const size_t first = std::exchange(now.filled, now.filled + count);
        return { &d_received[first], &d_got[first], &d_decided[first] };
    }

    //! Takes the gain and the lit streams of a match with the training, and returns its
    //! estimate.
    unitary adopt(const training::match& found);

    //! Call it when the window is full. Acquisition uses \p steps, and expects the
    //! estimate's phase to advance by \p phase_rate radians a symbol.
    void review_window(gradient_steps steps, float phase_rate = 0.0F);
    const symbol_window& received() const { return d_received; }

    state now;
    training known;
    bool may_be_dark = true;  //!< whether acquisition tries one stream alone
    bool rests = false;       //!< from acquisition, where there is little hope
    double noise_power = 0.0; //!< that the gain allows for

private:
    float gain_for(double energy, size_t symbols) const;
    void refine_gain(const window_sums& sums);
    void reacquire(gradient_steps steps, float phase_rate);

    alphabet d_points;
    bool d_parted;
    acquisition d_acquisition;
    symbol_window d_received{};
    symbol_window d_got{};
    symbol_window d_decided{};
};

} // namespace gr::poldrift::kernel
