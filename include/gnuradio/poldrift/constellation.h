// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/digital/constellation.h>
#include <gnuradio/poldrift/kernel/constellation.h>

namespace gr::poldrift {

//! kernel::constellation_points() of one of GNU Radio's constellations.
POLDRIFT_API point_list points_of(const digital::constellation_sptr& constellation,
                                  const std::string& mapping = default_mapping);

//! kernel::gray_points() as one of GNU Radio's constellations.
POLDRIFT_API digital::constellation_sptr
gray_constellation(const std::string& modulation);

//! A constellation that keeps the points' scale.
POLDRIFT_API digital::constellation_sptr constellation_of(const point_list& points);

} // namespace gr::poldrift
