// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracking_loop.h"

#include <utility>

namespace gr::poldrift::kernel {
namespace {

double energy_of(const symbol_pair& pair)
{
    const double energy = std::norm(std::complex<double>(pair.x())) +
                          std::norm(std::complex<double>(pair.y()));
    return std::isfinite(energy) ? energy : 0.0;
}

} // namespace

tracking_loop::tracking_loop(alphabet points, bool parted)
    : known(points, parted),
      d_points(std::move(points)),
      d_parted(parted),
      d_acquisition(parted)
{
}

void tracking_loop::reset()
{
    now = {};
    unlock();
}

void tracking_loop::unlock()
{
    now.lock = {};
    now.filled = 0;
    now.early_energy = 0.0;
    d_acquisition = acquisition(d_parted);
    known.interrupt();
}

unitary tracking_loop::adopt(const training::match& found)
{
    now.lit = found.lit;
    if (!now.lock.following()) {
        now.gain = found.gain;
        now.gain_known = true;
    }
    return found.estimate;
}

void tracking_loop::guess_gain(const symbol_pair& received)
{
    now.early_energy += energy_of(received);
    now.gain = gain_for(now.early_energy, now.filled + 1);
}

float tracking_loop::gain_for(double energy, size_t symbols) const
{
    const double wanted = 2 * (1 + noise_power) * static_cast<double>(symbols);
    return energy > 0.0 ? static_cast<float>(std::sqrt(wanted / energy)) : 0.0F;
}

void tracking_loop::review_window(gradient_steps steps, float phase_rate)
{
    const bool was_following = now.lock.following();
    const window_sums sums(d_got, d_decided, d_points);
    now.lock.review(
        d_got, d_decided, sums, d_points, now.lit, static_cast<float>(noise_power));
    if (was_following && !now.lock.following()) {
        d_acquisition = acquisition(d_parted);
    }
    now.age += window_length;
    if (now.lock.promising()) {
        refine_gain(sums);
    }
    if (!now.lock.promising() || now.lock.in_doubt()) {
        reacquire(steps, phase_rate);
    }
    now.filled = 0;
    now.early_energy = 0.0;
}

void tracking_loop::refine_gain(const window_sums& sums)
{
    // Outside this range, the window held a NaN or a spike.
    const float ratio = dot(sums.energy, both_lit)[0] / dot(sums.along, both_lit)[0];
    if (ratio > 0.7F && ratio < 1.4F) {
        // The first windows have the error of a gain that was set by power alone.
        now.gain *= 1.0F + (ratio - 1.0F) / (now.age < 4 * window_length ? 1.5F : 4.0F);
    }
    now.gain_known = true;
}

void tracking_loop::reacquire(gradient_steps steps, float phase_rate)
{
    symbol_window level;
    double energy = 0.0;
    for (size_t k = 0; k < window_length; ++k) {
        const double own = energy_of(d_received[k]);
        level[k] = own > 0.0 ? d_received[k] : symbol_pair{};
        energy += own;
    }
    const float gain = gain_for(energy, window_length);
    const bool incumbent = now.lock.promising();
    if (!incumbent) {
        now.gain = gain;
        now.gain_known = energy > 0.0;
        now.lit = both_lit;
    }
    if (energy == 0.0 || (rests && !incumbent)) {
        return;
    }
    // Each symbol as it would be with the phase that follows the window.
    const sample back = std::polar(1.0F, -phase_rate);
    sample factor = gain;
    for (size_t k = window_length; k-- > 0;) {
        factor *= back;
        level[k].parts = times(level[k].parts, factor);
    }

    const candidate found = d_acquisition.attempt(level, d_points, steps, may_be_dark);
    // A candidate's error is good to 12 %, so one that ousts a lock has to be far better.
    if (found.error < (incumbent ? 0.55F : 0.85F) * now.lock.error() &&
        (!incumbent || now.lock.error() < 1.0F)) {
        const candidate taken = nearest_equivalent(found, now.estimate, d_points);
        now.estimate = taken.estimate;
        now.lit = taken.lit;
        now.gain = gain * taken.gain;
        now.age = 0.0F;
    }
}

} // namespace gr::poldrift::kernel
