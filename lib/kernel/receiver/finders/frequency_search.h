// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/archive.h"
#include "kernel/core/fft.h"
#include "kernel/receiver/common/window.h"

#include <array>
#include <optional>

namespace gr::poldrift::kernel {

//! Finds a small frequency offset as the peak in the spectrum of the symbols' M-th power,
//! for points of M-fold symmetry (Selmi, Jaouen and Ciblat, "Accurate digital frequency
//! offset estimator for coherent PolMux QAM transmission systems", ECOC 2009).
class frequency_search
{
public:
    explicit frequency_search(const alphabet& points);

    //! Takes consecutive windows near unit power. Returns whether there are enough.
    bool add(const symbol_window& received);
    //! The offset in radians per symbol, if a peak stands out. The search begins anew.
    std::optional<float> finish();
    void reset() { d_filled = 0; }

    void keep(archive& state) { state(d_filled, d_sums); }

private:
    size_t d_order;
    size_t d_filled = 0;
    fft d_transform;
    std::array<fft_buffer, 2> d_sums; // of a few symbols each, then zeros
    std::array<fft_buffer, 2> d_spectra;
};

} // namespace gr::poldrift::kernel
