// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/quaternion.h"

#include <cmath>

// Rotations of the sphere as vectors: along the axis, and as long as the angle.
namespace gr::poldrift::kernel {

struct vector3 {
    double x, y, z;

    friend vector3 operator+(const vector3& a, const vector3& b)
    {
        return { a.x + b.x, a.y + b.y, a.z + b.z };
    }
    friend vector3 operator-(const vector3& a, const vector3& b)
    {
        return { a.x - b.x, a.y - b.y, a.z - b.z };
    }
    friend vector3 operator*(double scale, const vector3& a)
    {
        return { scale * a.x, scale * a.y, scale * a.z };
    }
    friend double dot(const vector3& a, const vector3& b)
    {
        return a.x * b.x + a.y * b.y + a.z * b.z;
    }
    friend vector3 cross(const vector3& a, const vector3& b)
    {
        return { a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x };
    }
    friend double length(const vector3& a) { return std::sqrt(dot(a, a)); }
};

inline vector3 as_vector(const std::array<double, 3>& v) { return { v[0], v[1], v[2] }; }
inline std::array<double, 3> as_array(const vector3& v) { return { v.x, v.y, v.z }; }

inline vector3 vector_part(const quaternion& q) { return { q[1], q[2], q[3] }; }

inline quaternion undone(const quaternion& q) { return { q[0], -q[1], -q[2], -q[3] }; }

//! The exponential map. It is right-handed.
inline quaternion rotation_by(const vector3& turn)
{
    const double half2 = dot(turn, turn) / 4;
    double cosine = 0.0;
    double scale = 0.0;
    if (half2 < 1e-5) { // the series' next terms are below 2e-18
        cosine = 1.0 - half2 * (1.0 / 2 - half2 * (1.0 / 24));
        scale = 0.5 - half2 * (1.0 / 12 - half2 * (1.0 / 240));
    } else {
        const double half = std::sqrt(half2);
        cosine = std::cos(half);
        scale = std::sin(half) / (2 * half);
    }
    return { cosine, scale * turn.x, scale * turn.y, scale * turn.z };
}

//! Where \p q takes the Stokes vector \p s.
inline vector3 turned_by(const quaternion& q, const vector3& s)
{
    const vector3 across = 2.0 * cross(vector_part(q), s);
    return s + q[0] * across + cross(vector_part(q), across);
}

} // namespace gr::poldrift::kernel
