// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "output_monitor.h"

#include <optional>

namespace gr::poldrift::kernel {

/*!
 * What the taps learn from without decisions, and how fast.
 *
 * Each output starts with the constant-modulus algorithm (Godard, "Self-recovering
 * equalization and carrier tracking in two-dimensional data communication systems", IEEE
 * Trans. Commun. 28(11), 1980). Points on a line also need the term in |E z^2| of Shalvi
 * and Weinstein's criterion ("New criteria for blind deconvolution of nonminimum phase
 * systems", IEEE Trans. Inf. Theory 36(2), 1990), or two streams would settle in one
 * output, in quadrature.
 *
 * Once the eye is open, a few rings take over (Ready and Gooch, "Blind equalization based
 * on radius directed adaptation", ICASSP 1990). If a tracker is waiting to lock, the step
 * falls instead, and with it the algorithm's own noise.
 */
class blind_criterion
{
public:
    struct progress {
        std::array<int, 2> open_windows{}; //!< in a row, up to the patience
        int ring_windows = 0;              //!< in a row, with both eyes open
        int cooling_windows = 0;
        float blur = 1.0F; //!< of the worse output, over several windows
    };

    explicit blind_criterion(const alphabet& points);

    //! Whether the moduli alone equalize these points, at this noise, as well as
    //! decisions do.
    bool suffices() const
    {
        return d_has_rings && d_radii.boundaries.size() < 3 &&
               blurred_windows < most_blurred;
    }
    //! Whether the points are closer than 64-QAM's.
    bool is_dense() const { return !d_has_wide_rings; }
    //! Whether the points are far enough from Gaussian for a blind start.
    bool can_start() const { return d_can_start; }

    modulus_goal goal(size_t output) const;
    float step_factor() const;
    //! Whether the moduli are those of the points, with noise that decisions can bear.
    bool converged() const;

    //! Takes each window. An output that is \p dark is left out.
    void review(const output_statistics& window, std::optional<size_t> dark);
    //! Goes on from \p before a gap, with taps that still fit the \p window.
    void resume(const progress& before, const output_statistics& window);

    progress now;
    //! Since the rings were last sharp, up to a limit where they stay. That tells of the
    //! link and not of the taps, so it outlasts a gap or a new start.
    int blurred_windows = 0;
    bool awaits_tracker = false;
    bool may_end_on_rings = true;

    void keep(archive& state) { state(now, blurred_windows, awaits_tracker); }

private:
    static constexpr int most_blurred = 20;

    bool is_open(size_t output) const { return now.open_windows[output] == d_patience; }
    bool is_on_rings(size_t output) const;
    bool tries_rings_first() const;
    void cool_down();

    ring_set d_constant_modulus;
    ring_set d_radii;
    float d_scale;
    float d_line_weight;
    float d_most_pull;
    float d_blur_limit;
    bool d_has_wide_rings;

    int d_last_cooling_window;
    int d_patience; // windows of an open eye, before the radii take over
    bool d_has_rings;
    bool d_can_start;
};

} // namespace gr::poldrift::kernel
