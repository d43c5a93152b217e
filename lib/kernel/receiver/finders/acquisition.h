// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receiver/common/unitary.h"
#include "kernel/receiver/common/window.h"

// Blind acquisition. A decision-directed loop alone has false locks, so the tracker is
// started from a feed-forward estimate, tried anew on each window until one holds.
//
// x is parted from y in Stokes space: Szafraniec, Nebendahl and Marshall, "Polarization
// demultiplexing in Stokes space", Opt. Express 18(17), 2010. Their phases come from a
// blind phase search: Pfau, Hoffmann and Noe, "Hardware-efficient coherent digital
// receiver concept with feedforward carrier recovery for M-QAM constellations", J.
// Lightwave Technol. 27(8), 2009.
namespace gr::poldrift::kernel {

struct candidate {
    unitary estimate; //!< for the symbol after the window
    stream_mask lit;
    float gain;  //!< on top of the window's own
    float error; //!< decision_error towards the window's end
};

//! The means of (s1, s2, s3) and of their products.
struct stokes_moments {
    std::array<double, 3> first{};
    std::array<std::array<double, 3>, 3> second{};
};

//! Its tries differ: short ones suit fast drift, long ones noise and dense or shaped
//! points, and scattered ones a short pattern, which would mislead one try for ever.
class acquisition
{
public:
    //! Behind an equalizer, the streams may be \p parted already.
    explicit acquisition(bool parted = false) : d_parted(parted) {}

    //! \p received is at unit symbol power, if both streams are lit.
    candidate attempt(const symbol_window& received,
                      const alphabet& points,
                      gradient_steps steps,
                      bool may_be_dark);

private:
    bool d_parted;
    unsigned d_tries = 0;
    stokes_moments d_lasting; // over the last several tries
};

//! Of the estimates that blind reception cannot tell from \p found, the one nearest to
//! \p previous: taking it causes no needless slip.
candidate
nearest_equivalent(candidate found, const unitary& previous, const alphabet& points);

} // namespace gr::poldrift::kernel
