// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

namespace gr::poldrift::bindings {

//! What poldrift.Frame is made of.
void bind_frames(py::module_& module)
{
    module.def(
        "frame_data_positions",
        [](const given<frame>& known) { return known.convert("frame").data_positions(); },
        "frame"_a,
        "Checks a frame, and gives the positions of its data.");
    module.def(
        "zr400_frame",
        [] {
            const frame known = frame::zr400();
            return std::tuple(known.length(),
                              known.positions(),
                              std::vector{ known.symbols(0), known.symbols(1) });
        },
        "The length, positions and symbols of 400ZR's sub-frame.");
}

} // namespace gr::poldrift::bindings
