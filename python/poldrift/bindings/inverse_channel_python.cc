// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"
#include "threads.h"

#include <gnuradio/poldrift/inverse_channel.h>
#include <gnuradio/poldrift/kernel/inverse_channel.h>

namespace gr::poldrift::bindings {
namespace {

using namespace py::literals;

py::tuple process(const guarded<kernel::inverse_channel>& /*self*/,
                  const py::object& x,
                  const py::object& y,
                  const py::object& jones_like,
                  const py::object& phase_like)
{
    const input_streams in(x, y);
    const std::string length = std::to_string(in.count());
    const dense_array<sample> jones = to_numbers(jones_like, "jones");
    if (jones.ndim() < 2 || jones.shape(0) != in.x.size() ||
        jones.size() != 4 * in.x.size()) {
        reject_shape(jones, "jones", "of shape (" + length + ", 2, 2)");
    }
    const py::array angles = to_real_numbers(phase_like, "phase");
    if (angles.ndim() != 1 || angles.size() != in.x.size()) {
        reject_shape(angles, "phase", "of shape (" + length + ",)");
    }
    const dense_array<float> phase = angles;

    const output_streams out(in.count());
    {
        const py::gil_scoped_release release;
        kernel::inverse_channel::process(in.x.data(),
                                         in.y.data(),
                                         jones.data(),
                                         phase.data(),
                                         out.x,
                                         out.y,
                                         in.count());
    }
    return out.arrays;
}

} // namespace

void bind_inverse_channel(py::module_& blocks, py::module_& kernels)
{
    block_class<inverse_channel>(
        blocks,
        "inverse_channel",
        "The perfect receiver. Its four inputs are the channel's four outputs.")
        .def(py::init(&inverse_channel::make));

    kernel_class<kernel::inverse_channel>(
        kernels, "inverse_channel", "The perfect receiver, on arrays.")
        .def(py::init([] { return make_kernel<kernel::inverse_channel>(); }))
        .def("process",
             &process,
             "x"_a,
             "y"_a,
             "jones"_a,
             "phase"_a,
             "Undo what channel.process_with_state() returned. Returns (x, y).");
}

} // namespace gr::poldrift::bindings
