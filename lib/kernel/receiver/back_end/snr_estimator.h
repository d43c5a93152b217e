// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/noise_curve.h"
#include "kernel/receiver/common/tracked_block.h"

namespace gr::poldrift::kernel {

//! The SNR of soft symbols, from their distance to the nearest points.
class snr_estimator
{
public:
    void observe(const planar_block& symbols, const alphabet& points, stream_mask lit);
    void reset()
    {
        d_distance = quad{};
        d_blocks = 0.0F;
    }
    bool is_empty() const { return d_blocks == 0.0F; }
    //! The lit streams' mean, with the points at unit power. NaN before any symbols.
    double noise(const alphabet& points) const;
    //! With the noise. Data that is shaped has less than the points.
    double power() const { return d_power; }

private:
    quad d_distance{}; // mean and squared, of each stream
    float d_power = 0.0F;
    noise_curve d_curve;
    stream_mask d_lit{};
    float d_blocks = 0.0F;
};

} // namespace gr::poldrift::kernel
