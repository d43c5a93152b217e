// SPDX-License-Identifier: GPL-3.0-or-later
#include "window_review.h"

#include <cmath>

namespace gr::poldrift::kernel {
namespace {

double energy_of(const symbol_pair& pair)
{
    const double energy = std::norm(std::complex<double>(pair.x())) +
                          std::norm(std::complex<double>(pair.y()));
    return std::isfinite(energy) ? energy : 0.0;
}

} // namespace

void window_review::unlock()
{
    lock = {};
    filled = 0;
    d_early_energy = 0.0;
    d_acquisition = acquisition(d_parted);
}

float window_review::guess_gain(const symbol_pair& next)
{
    d_early_energy += energy_of(next);
    return gain_for(d_early_energy, filled + 1);
}

float window_review::gain_for(double energy, size_t symbols) const
{
    const double wanted = 2 * (1 + noise_power) * static_cast<double>(symbols);
    return energy > 0.0 ? static_cast<float>(std::sqrt(wanted / energy)) : 0.0F;
}

void window_review::review(carrier_estimate& estimate,
                           const alphabet& points,
                           gradient_steps steps)
{
    const bool was_following = lock.following();
    const window_sums sums(got, decided, points);
    lock.review(
        got, decided, sums, points, estimate.lit, static_cast<float>(noise_power));
    if (was_following && !lock.following()) {
        d_acquisition = acquisition(d_parted);
    }
    estimate.age += window_length;
    // Outside this range, the window held a NaN or a spike.
    const float ratio = dot(sums.energy, both_lit)[0] / dot(sums.along, both_lit)[0];
    if (lock.promising() && ratio > 0.7F && ratio < 1.4F) {
        // The first windows have the error of a gain that was set by power alone.
        estimate.gain *=
            1.0F + (ratio - 1.0F) / (estimate.age < 4 * window_length ? 1.5F : 4.0F);
    }
    knows_gain = knows_gain || lock.promising();
    if (!lock.promising() || lock.in_doubt()) {
        reacquire(estimate, points, steps);
    }
    filled = 0;
    d_early_energy = 0.0;
}

void window_review::reacquire(carrier_estimate& estimate,
                              const alphabet& points,
                              gradient_steps steps)
{
    symbol_window level;
    double energy = 0.0;
    for (size_t k = 0; k < window_length; ++k) {
        const double own = energy_of(received[k]);
        level[k] = own > 0.0 ? received[k] : symbol_pair{};
        energy += own;
    }
    const float gain = gain_for(energy, window_length);
    const bool incumbent = lock.promising();
    if (!incumbent) {
        estimate.gain = gain;
        knows_gain = energy > 0.0;
        estimate.lit = both_lit;
    }
    if (energy == 0.0 || (rests && !incumbent)) {
        return;
    }
    // Each symbol as it would be with the phase that follows the window.
    const sample back = std::polar(1.0F, -estimate.rate[0]);
    sample factor = gain;
    for (size_t k = window_length; k-- > 0;) {
        factor *= back;
        level[k].parts = times(level[k].parts, factor);
    }

    const candidate found = d_acquisition.attempt(level, points, steps, may_be_dark);
    // A candidate's error is good to 12 %, so one that ousts a lock has to be far better.
    if (found.error < (incumbent ? 0.55F : 0.85F) * lock.error() &&
        (!incumbent || lock.error() < 1.0F)) {
        const candidate taken = nearest_equivalent(found, estimate.inverse, points);
        estimate.inverse = taken.estimate;
        estimate.lit = taken.lit;
        estimate.gain = gain * taken.gain;
        estimate.age = 0.0F;
    }
}

} // namespace gr::poldrift::kernel
