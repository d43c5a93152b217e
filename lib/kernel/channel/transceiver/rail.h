// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/real_fir.h"

#include <algorithm>
#include <array>
#include <vector>

namespace gr::poldrift::kernel {

//! The most input samples that pass through the transceiver's stages at a time.
constexpr size_t rail_piece = 1024;

//! A piece of one real signal, with the samples that came before it.
class rail
{
public:
    explicit rail(size_t history = 0)
        : d_history(history),
          d_samples(history + rail_piece + real_fir_overrun)
    {
    }

    const float* oldest() const { return d_samples.data(); }
    float* oldest() { return d_samples.data(); }
    float* piece() { return d_samples.data() + d_history; }

    //! Makes history of a piece of \p count samples.
    void advance(size_t count)
    {
        std::copy_n(&d_samples[count], d_history, d_samples.data());
    }

private:
    size_t d_history;
    std::vector<float> d_samples;
};

//! XI, XQ, YI and YQ.
using rails = std::array<rail, 4>;

} // namespace gr::poldrift::kernel
