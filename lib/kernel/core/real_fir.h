// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::poldrift::kernel {

//! How many floats the loop may read and write past its count.
constexpr size_t real_fir_overrun = 128;

//! out[i] = sum_k taps[k] line[i + k stride], for \p span taps and \p count outputs. The
//! stride is 1, or 2 to filter complex samples.
using real_fir = void (*)(const float* line,
                          size_t stride,
                          const float* taps,
                          size_t span,
                          size_t count,
                          float* out);

//! The loop for the present vector_target().
real_fir choose_real_fir();

} // namespace gr::poldrift::kernel
