// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/baselines.h>

#include "kernel/core/checks.h"
#include "kernel/core/matrices.h"
#include "kernel/core/symbol_pair.h"

// What the baselines share.
namespace gr::poldrift::kernel::baselines {

constexpr int max_window = 65'535;
constexpr jones_matrix identity{ 1.0, 0.0, 0.0, 1.0 };

inline size_t length_of(const burst& streams)
{
    require_count("the length of y", streams[1].size(), streams[0].size());
    return streams[0].size();
}

inline burst empty_burst(size_t count)
{
    return { std::vector<sample>(count), std::vector<sample>(count) };
}

inline symbol_pair pair_at(const burst& streams, size_t k)
{
    return { streams[0][k], streams[1][k] };
}

inline void put(const symbol_pair& pair, burst& streams, size_t k)
{
    streams[0][k] = pair.x();
    streams[1][k] = pair.y();
}

inline field_pair widened(const symbol_pair& pair) { return { pair.x(), pair.y() }; }

inline symbol_pair through(const jones_matrix& matrix, const symbol_pair& pair)
{
    const auto [x, y] = widened(pair);
    return { sample(matrix[0] * x + matrix[1] * y),
             sample(matrix[2] * x + matrix[3] * y) };
}

//! The unitary factor of \p a's polar decomposition, or \p otherwise if it has none.
inline jones_matrix nearest_unitary(jones_matrix a, const jones_matrix& otherwise)
{
    // With a = U diag(s1, s2) V^H, what is added is U diag(s2, s1) V^H.
    const std::complex<double> det = determinant(a);
    const std::complex<double> turn =
        det / std::sqrt(det.real() * det.real() + det.imag() * det.imag());
    a = { a[0] + turn * std::conj(a[3]),
          a[1] - turn * std::conj(a[2]),
          a[2] - turn * std::conj(a[1]),
          a[3] + turn * std::conj(a[0]) };
    const double size = std::sqrt(squared_norm(a) / 2);
    return size > 0 ? scaled(a, 1 / size) : otherwise;
}

} // namespace gr::poldrift::kernel::baselines
