// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/constellation.h>

#include "kernel/checks.h"

#include <stdexcept>

namespace gr::poldrift {

point_list points_of(const digital::constellation_sptr& constellation)
{
    if (!constellation) {
        throw std::invalid_argument("constellation must not be null");
    }
    if (constellation->dimensionality() != 1) {
        kernel::reject(
            "the constellation's dimensionality", "1", constellation->dimensionality());
    }
    point_list points = constellation->points();
    if (!constellation->apply_pre_diff_code()) {
        return points;
    }
    // GNU Radio's modulator sends data through this code on its way to the points.
    point_list by_bits;
    for (const int index : constellation->pre_diff_code()) {
        kernel::require_between(
            "pre_diff_code", index, 0, static_cast<double>(points.size()) - 1);
        by_bits.push_back(points[static_cast<size_t>(index)]);
    }
    return by_bits;
}

} // namespace gr::poldrift
