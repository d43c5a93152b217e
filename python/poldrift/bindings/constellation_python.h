// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "threads.h"

#include <gnuradio/poldrift/constellation.h>

namespace gr::poldrift::bindings {

//! From a digital.constellation, or from an array of points, which keep their scale.
digital::constellation_sptr to_constellation(const py::object& value);

//! As make_kernel, with a constellation first, as the block takes it.
template <typename Kernel>
constexpr auto make_receiver_kernel =
    [](const digital::constellation_sptr& constellation, const auto&... arguments) {
        return make_kernel<Kernel>(points_of(constellation), arguments...);
    };

void bind_constellations(py::module_& module);

} // namespace gr::poldrift::bindings
