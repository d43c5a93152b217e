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
    return constellation_of(to_vector(to_stream(value, "constellation")));
}

void bind_constellations(py::module_& module)
{
    const auto to_array = [](const digital::constellation_sptr& constellation) {
        const point_list points = points_of(constellation);
        return py::array_t<sample>(static_cast<py::ssize_t>(points.size()),
                                   points.data());
    };
    module.def(
        "constellation_points",
        [=](const py::object& constellation) {
            return to_array(to_constellation(constellation));
        },
        py::arg("constellation"),
        "The points as the constellation scales them, indexed by the bits that each "
        "carries.");
    module.def(
        "gray_points",
        [=](const std::string& modulation) {
            return to_array(gray_constellation(modulation));
        },
        py::arg("modulation"),
        "Gray-coded points at unit power: bpsk, qpsk, 8psk, 16qam, 64qam or 256qam.");
}

} // namespace gr::poldrift::bindings
