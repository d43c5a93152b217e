// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alphabet.h"

namespace gr::poldrift::kernel {

//! From the symbols' mean squared distance to their nearest points, to the power of the
//! Gaussian noise behind it. A wrong decision is nearer than the right one, so the
//! distance itself would flatter by 1 dB at the FEC limit.
class noise_curve
{
public:
    //! Both are at unit power. \p points must be the same in every call.
    double noise_behind(double distance, const alphabet& points) const;

private:
    // The distance at noises that are 0.5 dB apart, each worked out when first needed.
    mutable std::array<float, 96> d_distances{};
};

} // namespace gr::poldrift::kernel
