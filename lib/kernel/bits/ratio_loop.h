// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/aligned.h"

#include <gnuradio/poldrift/kernel/types.h>

#include <array>
#include <cstdint>

namespace gr::poldrift::kernel {

//! Points that decide some of the bits: all the points, or the levels of I or of Q.
struct bit_group {
    //! log(P(point) p(y | point)) is linear in y, but for a term that all points share.
    struct line {
        float of_re;
        float of_im;
        float offset;
    };
    struct bit {
        size_t place;                               //!< among a symbol's bits
        std::array<std::vector<uint16_t>, 2> lines; //!< where it is 0, and 1
    };

    std::vector<line> lines;
    std::vector<bit> bits;
};

//! Writes the group's ratios for \p count symbols, of \p stride bits each. The \p scratch
//! has 16 values for each line.
using ratio_loop = void (*)(const bit_group& group,
                            const sample* symbols,
                            size_t count,
                            size_t stride,
                            float* scratch,
                            float* ratios);

//! The loop for the present vector_target().
ratio_loop choose_ratio_loop();

} // namespace gr::poldrift::kernel
