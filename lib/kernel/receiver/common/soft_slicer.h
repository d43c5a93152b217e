// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/alphabet.h"

namespace gr::poldrift::kernel {

/*!
 * Soft decisions: the mean of the sent point, given a received symbol. A loop that learns
 * from them climbs the likelihood, so each symbol counts for what it can tell. With
 * little noise they are the nearest points, and for Gaussian symbols they say nothing of
 * the phase.
 */
class soft_slicer
{
public:
    explicit soft_slicer(const alphabet& points);

    //! Fills the table anew, for noise of that power. It takes about a millisecond.
    void tune(const alphabet& points, float noise);
    float noise() const { return d_noise; }
    //! What a symbol tells of a small rotation, as a share of what a known one does.
    float information() const { return d_information; }

    //! Replaces four symbols by their soft decisions.
    void decide(quad& re, quad& im) const
    {
        const int_quad cell = cell_of(im) * side + cell_of(re);
        for (int lane = 0; lane < 4; ++lane) {
            re[lane] = d_means[cell[lane]].real();
            im[lane] = d_means[cell[lane]].imag();
        }
    }

private:
    static constexpr int side = 128;

    //! 0 for NaN.
    int_quad cell_of(quad value) const
    {
        quad place = value * d_cells_per_unit + side / 2.0F;
        place = place > 0.0F ? place : quad{};
        return __builtin_convertvector(
            place < side - 1.0F ? place : quad{} + (side - 1.0F), int_quad);
    }

    std::vector<sample> d_means;  // row by row
    std::vector<float> d_columns; // for each point, its likelihood along the real axis
    float d_cells_per_unit = 0.0F;
    float d_noise = 0.0F;
    float d_information = 0.0F;
};

} // namespace gr::poldrift::kernel
