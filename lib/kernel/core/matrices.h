// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/types.h>

#include <array>

// 2x2 matrices and pairs (x, y), in double so that any input power will do.
namespace gr::poldrift::kernel {

using field_pair = std::array<std::complex<double>, 2>;

inline double power(const field_pair& a) { return std::norm(a[0]) + std::norm(a[1]); }

//! sum += a b^H
inline void add_outer_product(jones_matrix& sum, const field_pair& a, const field_pair& b)
{
    for (size_t k = 0; k < 4; ++k) {
        sum[k] += a[k / 2] * std::conj(b[k % 2]);
    }
}

//! The trace of a^H b.
inline std::complex<double> inner_product(const jones_matrix& a, const jones_matrix& b)
{
    std::complex<double> sum;
    for (size_t k = 0; k < 4; ++k) {
        sum += std::conj(a[k]) * b[k];
    }
    return sum;
}

inline double squared_norm(const jones_matrix& a) { return inner_product(a, a).real(); }

inline std::complex<double> determinant(const jones_matrix& a)
{
    return a[0] * a[3] - a[1] * a[2];
}

//! The inverse, times the determinant.
inline jones_matrix adjugate(const jones_matrix& a)
{
    return { a[3], -a[1], -a[2], a[0] };
}

inline jones_matrix times(const jones_matrix& a, const jones_matrix& b)
{
    return { a[0] * b[0] + a[1] * b[2],
             a[0] * b[1] + a[1] * b[3],
             a[2] * b[0] + a[3] * b[2],
             a[2] * b[1] + a[3] * b[3] };
}

inline jones_matrix scaled(jones_matrix a, std::complex<double> factor)
{
    for (auto& element : a) {
        element *= factor;
    }
    return a;
}

} // namespace gr::poldrift::kernel
