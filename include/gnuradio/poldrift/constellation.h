// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/digital/constellation.h>
#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/types.h>

namespace gr::poldrift {

//! The points as the constellation scales them, indexed by the bits that each carries.
POLDRIFT_API point_list points_of(const digital::constellation_sptr& constellation);

} // namespace gr::poldrift
