// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <complex>

namespace gr::poldrift {

//! The same type as gr_complex.
using sample = std::complex<float>;

//! A 2x2 matrix, row-major: { xx, xy, yx, yy }.
using jones_matrix = std::array<std::complex<double>, 4>;

} // namespace gr::poldrift
