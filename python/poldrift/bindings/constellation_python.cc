// SPDX-License-Identifier: GPL-3.0-or-later
#include "constellation_python.h"

#include "arguments.h"

namespace gr::poldrift::bindings {

digital::constellation_sptr to_constellation(const py::object& value)
{
    // False while gnuradio.digital, which is slow to import, has not been imported.
    if (py::isinstance<digital::constellation>(value)) {
        return value.cast<digital::constellation&>().base();
    }
    const point_list points = to_vector(to_stream(value, "constellation"));
    if (points.size() < 2) {
        throw py::value_error("constellation must have at least 2 points, got " +
                              describe(value));
    }
    return digital::constellation_calcdist::make(
        points, {}, 1, 1, digital::constellation::NO_NORMALIZATION);
}

void bind_constellation_points(py::module_& module)
{
    module.def(
        "constellation_points",
        [](const py::object& constellation) {
            const point_list points = points_of(to_constellation(constellation));
            return py::array_t<sample>(static_cast<py::ssize_t>(points.size()),
                                       points.data());
        },
        py::arg("constellation"),
        "The points as the constellation scales them, indexed by the bits that each "
        "carries.");
}

} // namespace gr::poldrift::bindings
