// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/sop_motion.h>

#include "kernel/channel/walk/rotation_vector.h"
#include "kernel/random/gaussians.h"

#include <optional>

namespace gr::poldrift::kernel {

//! Four independent Gaussian processes of unit variance, each a cubic B-spline with
//! random weights. They are pure functions of the time, so every sample rate sees the
//! same ones.
class smooth_noise
{
public:
    explicit smooth_noise(uint32_t substream) : d_substream(substream) {}

    //! \p place counts the spline's weights.
    std::array<double, 4> at(uint64_t seed, double place);

private:
    std::array<four_rows<draw_length>, 2> d_draws{};
    std::array<std::optional<std::pair<uint64_t, uint64_t>>, 2>
        d_keys; // seeds and numbers
    uint32_t d_substream;
};

//! The sum of the bands is a rotation vector. Its changes, times the bursts' gain, turn
//! the sphere.
class sop_motion::band_motion
{
public:
    //! Throws std::invalid_argument for a spectrum out of range.
    explicit band_motion(const spectrum& shape);

    //! To be called whenever the snapshot changes, other than by process().
    void invalidate() { d_next.reset(); }
    //! The rotation that the next sample will see.
    quaternion reached(const snapshot& now);
    //! A state whose knot is at the next sample, from which another sample rate can go
    //! on.
    band_state settled(const snapshot& now);
    //! Turns the streams, and the matrices in \p jones, in place.
    void process(snapshot& now, sample* x, sample* y, size_t count, sample* jones);

private:
    struct knot {
        vector3 bands;
        vector3 tones;
        quaternion rotation;
    };

    uint64_t samples_per_knot(const snapshot& now) const;
    double time_of(const snapshot& now, double knots) const;
    knot vectors_at(const snapshot& now, double time);
    double gain_at(const snapshot& now, double time);
    const knot& next_knot(const snapshot& now,
                          const std::optional<knot>& last = std::nullopt);

    std::vector<smooth_noise> d_noises; // two for each band, and then the gain's
    double d_highest = 0;               // Hz
    std::optional<knot> d_next;
};

} // namespace gr::poldrift::kernel
