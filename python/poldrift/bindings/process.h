// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arguments.h"
#include "threads.h"

namespace gr::poldrift::bindings {

//! For a kernel that turns x and y into x and y. \p extra follows the count.
template <typename Kernel, typename... Extra>
py::tuple process_streams(guarded<Kernel>& self, const input_streams& in, Extra... extra)
{
    const output_streams out(in.count());
    without_gil(self, [&](Kernel& kernel) {
        kernel.process(in.x.data(), in.y.data(), out.x, out.y, in.count(), extra...);
    });
    return out.arrays;
}

template <typename Kernel>
void bind_process(py::class_<guarded<Kernel>>& cls, const char* doc)
{
    cls.def(
        "process",
        [](guarded<Kernel>& self, const py::object& x, const py::object& y) {
            return process_streams(self, { x, y });
        },
        py::arg("x"),
        py::arg("y"),
        doc);
}

//! For a kernel that can also give a matrix and a float for each sample.
template <typename Kernel>
void bind_process_with_state(py::class_<guarded<Kernel>>& cls, const char* doc)
{
    cls.def(
        "process_with_state",
        [](guarded<Kernel>& self, const py::object& x, const py::object& y) {
            const input_streams in(x, y);
            py::array_t<sample> matrices(std::vector<size_t>{ in.count(), 2, 2 });
            py::array_t<float> values(in.x.size());
            const py::tuple out =
                process_streams(self, in, matrices.mutable_data(), values.mutable_data());
            return py::make_tuple(out[0], out[1], matrices, values);
        },
        py::arg("x"),
        py::arg("y"),
        doc);
}

} // namespace gr::poldrift::bindings
