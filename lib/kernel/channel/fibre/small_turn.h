// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/quaternion.h"

namespace gr::poldrift::kernel {

//! Up to here, the next term of small_rotation()'s series is below 2^-53.
constexpr double small_angle2 = 1e-3;

inline double squared_angle(const std::array<double, 3>& direction, double scale)
{
    const auto& [a1, a2, a3] = direction;
    return scale * scale * (a1 * a1 + a2 * a2 + a3 * a3);
}

//! exp(-i alpha.sigma), with alpha = scale direction.
inline quaternion small_rotation(const std::array<double, 3>& direction, double scale)
{
    const double angle2 = squared_angle(direction, scale);
    const double cosine =
        1 + angle2 * (-1. / 2 + angle2 * (1. / 24 + angle2 * (-1. / 720)));
    const double sinc =
        1 + angle2 * (-1. / 6 + angle2 * (1. / 120 + angle2 * (-1. / 5040)));
    const auto& [a1, a2, a3] = direction;
    return { cosine, sinc * scale * a1, sinc * scale * a2, sinc * scale * a3 };
}

//! One Newton step towards unit length, which is enough where only rounding has acted.
inline quaternion renormalized(const quaternion& q)
{
    const double scale =
        1.5 - 0.5 * ((q[0] * q[0] + q[1] * q[1]) + (q[2] * q[2] + q[3] * q[3]));
    return { q[0] * scale, q[1] * scale, q[2] * scale, q[3] * scale };
}

} // namespace gr::poldrift::kernel
