// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/fft.h"
#include "split_step_loops.h"

namespace gr::poldrift::kernel {

//! One span, in the units of the streams.
struct span_physics {
    double spread; //!< as dispersion_spread() gives it
    double loss;   //!< in nepers of power
    double kerr;   //!< the radians by which the span turns |x|^2 + |y|^2 = 1
};

//! The steps that a span's signal was last found to need.
struct step_choice {
    size_t steps = 1;
    double roughness = 0; //!< of the block that they were chosen on
    size_t blocks_left = 0;
    double aliased = 0; //!< the share of that block's power
    bool suffices = true;
};

/*!
 * Takes a block of x and y through one span, by symmetric split steps of the Manakov
 * equation. The block is periodic, so only what lies guard() from its ends is right.
 *
 * No formula knows the signal's bandwidth, peaks and noise. So the steps are chosen by
 * trial against twice as many, whenever the signal has changed.
 */
class span_solver
{
public:
    using block = std::array<fft_buffer, 2>;

    static constexpr size_t max_steps = 4096;

    explicit span_solver(double spread);

    size_t guard() const { return d_guard; }
    //! The samples that a block moves on by.
    size_t hop() const { return d_size - 2 * d_guard; }

    //! The next block is \p history, of 2 guard() samples, and then the hop() samples at
    //! \p x and \p y. Leaves its end in \p history.
    void load(block& history, const sample* x, const sample* y);

    //! Keeps the error of so many \p spans below the share \p accuracy of the power.
    void choose_steps(const span_physics& span,
                      size_t spans,
                      double accuracy,
                      step_choice& choice);

    //! Writes the hop() samples that are right.
    void solve(const span_physics& span, size_t steps, sample* x, sample* y);

private:
    void propagate(const span_physics& span, size_t steps, block& out, float delay = 0);
    double distance(const block& one, const block& other) const;

    size_t d_size;
    size_t d_guard;
    const split_step_loops* d_loops = &choose_split_step_loops();
    fft d_forward, d_inverse;
    block d_input, d_bins, d_trial, d_finest;
};

} // namespace gr::poldrift::kernel
