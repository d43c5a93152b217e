// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/types.h>

#include <cstddef>

namespace gr::poldrift::kernel {

//! Sums over a block, with p = |x|^2 + |y|^2.
struct block_sums {
    float energy;    //!< of p
    float squares;   //!< of p^2
    float roughness; //!< of p^2 times the second difference's p: a step's error grows so
};

//! The two halves of a split step, in place. Sizes are powers of two, from 32.
struct split_step_loops {
    //! Multiplies the bins of x and y by exp(i pi spread f^2 - 2 pi i f delay) / size,
    //! with f in cycles per sample. \p delay is less than a few samples.
    void (*disperse)(sample* x, sample* y, size_t size, double spread, float delay);

    //! Turns each sample of x and y by \p turns (|x|^2 + |y|^2).
    void (*kerr)(sample* x, sample* y, size_t size, float turns);

    block_sums (*measure)(const sample* x, const sample* y, size_t size);
};

//! The loops for the present vector_target().
const split_step_loops& choose_split_step_loops();

} // namespace gr::poldrift::kernel
