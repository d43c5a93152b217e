// SPDX-License-Identifier: GPL-3.0-or-later
#include "constellation_python.h"

#include <gnuradio/poldrift/kernel/vector_target.h>

#include <pybind11/stl.h>

PYBIND11_MODULE(_native, blocks)
{
    using namespace gr::poldrift;
    using namespace gr::poldrift::bindings;

    py::module_::import("gnuradio.gr"); // registers the blocks' base classes
    blocks.attr("__version__") = POLDRIFT_VERSION;
    py::module_ kernels = blocks.def_submodule("kernel");

    bind_channel(blocks, kernels);
    bind_equalizer(blocks, kernels);
    bind_error_counter(blocks, kernels);
    bind_inverse_channel(blocks, kernels);
    bind_sop_rotator(blocks, kernels);
    bind_stokes(blocks, kernels);
    bind_tracker(blocks, kernels);
    bind_constellations(blocks);

    kernels.def("vector_targets",
                &kernel::vector_targets,
                "The instruction sets that this CPU runs, fastest first.");
    kernels.def("vector_target",
                &kernel::vector_target,
                "The instruction set that new kernels and blocks use.");
    kernels.def(
        "set_vector_target",
        &kernel::set_vector_target,
        py::arg("name"),
        "Choose one of vector_targets(). Existing kernels and blocks keep theirs.");
}
