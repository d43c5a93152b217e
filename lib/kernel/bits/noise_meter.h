// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/noise_curve.h"

#include <algorithm>
#include <cmath>

namespace gr::poldrift::kernel {

//! Measures the noise on one stream of soft symbols, blindly, over its last 2,000 or so.
class noise_meter
{
public:
    //! The symbols until the next estimate. The first ones come quickly.
    size_t missing() const { return d_length - d_seen; }

    //! Takes up to missing() symbols, and returns whether they end in a new estimate.
    bool take(const sample* symbols, size_t count, const alphabet& points)
    {
        const float to_unit_power = 1 / points.scale();
        for (size_t k = 0; k < count; ++k) {
            const symbol_pair got(symbols[k] * to_unit_power, {});
            const float distance = std::norm(got.x() - points.nearest(got).x());
            if (distance < wild) {
                d_sum += distance;
                d_weight += 1;
            }
        }
        d_seen += count;
        if (d_seen < d_length) {
            return false;
        }
        d_distance = d_weight > 0 ? d_sum / d_weight : d_distance;
        const double kept = 1 - static_cast<double>(d_length) / memory;
        d_sum *= kept;
        d_weight *= kept;
        d_seen = 0;
        d_length = std::min(2 * d_length, longest);
        return true;
    }

    //! On the scale of the points as they were given. NaN before the first estimate.
    double noise(const noise_curve& curve, const alphabet& points) const
    {
        return std::max(curve.noise_behind(d_distance, points), least) * points.scale() *
               points.scale();
    }

private:
    static constexpr size_t longest = 256;
    static constexpr double memory = 2048;
    static constexpr float wild = 100;
    static constexpr double least = 1e-6;

    size_t d_length = 16;
    size_t d_seen = 0;
    double d_sum = 0;
    double d_weight = 0;
    double d_distance = NAN;
};

} // namespace gr::poldrift::kernel
