// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

namespace gr::poldrift::bindings {
namespace {

py::array_t<sample> as_array(const point_list& points)
{
    return to_python(shaped<sample>{ points, { points.size() } });
}

py::array_t<sample> constellation_points(const given<any_constellation>& constellation,
                                         const given<std::string>& mapping)
{
    return as_array(kernel::constellation_points(
        constellation.convert("constellation").given, mapping.convert("mapping")));
}

py::array_t<sample> gray_points(const given<std::string>& modulation)
{
    return as_array(kernel::gray_points(modulation.convert("modulation")));
}

} // namespace

void bind_constellations(py::module_& module)
{
    const docstrings docs("kernel/constellation.h");
    module.def("constellation_points",
               constellation_points,
               "constellation"_a,
               "mapping"_a = default_mapping,
               docs.of_function("constellation_points").c_str());
    module.def("gray_points",
               gray_points,
               "modulation"_a,
               docs.of_function("gray_points").c_str());
}

} // namespace gr::poldrift::bindings
