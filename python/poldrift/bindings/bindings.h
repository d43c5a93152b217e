// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

namespace gr::poldrift::bindings {

namespace py = pybind11;

// Each binds a block into `blocks`, and its kernel into `kernels`.
void bind_channel(py::module_& blocks, py::module_& kernels);
void bind_equalizer(py::module_& blocks, py::module_& kernels);
void bind_error_counter(py::module_& blocks, py::module_& kernels);
void bind_inverse_channel(py::module_& blocks, py::module_& kernels);
void bind_sop_rotator(py::module_& blocks, py::module_& kernels);
void bind_stokes(py::module_& blocks, py::module_& kernels);
void bind_tracker(py::module_& blocks, py::module_& kernels);

} // namespace gr::poldrift::bindings
