// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"
#include "threads.h"

#include <gnuradio/poldrift/kernel/to_stokes.h>
#include <gnuradio/poldrift/stokes_probe.h>
#include <gnuradio/poldrift/to_stokes.h>

namespace gr::poldrift::bindings {
namespace {

using namespace py::literals;

template <typename Api, typename Class, typename Make>
void bind_controls(Class& cls, Make make)
{
    using Self = typename Class::type;
    cls.def(py::init([make](int average, int decimation) {
                return make(average, decimation);
            }),
            "average"_a = 1,
            "decimation"_a = 1,
            "After every `decimation` samples, gives the mean over the latest `average`.")
        .def("set_average", method<Self>(&Api::set_average), "average"_a)
        .def("average", method<Self>(&Api::average))
        .def("decimation", method<Self>(&Api::decimation));
}

py::object
process(guarded<kernel::to_stokes>& self, const py::object& x, const py::object& y)
{
    const input_streams in(x, y);
    const auto decimation = static_cast<size_t>(self.kernel.decimation());
    py::array_t<float> stokes(
        std::vector<size_t>{ (in.count() + decimation - 1) / decimation, 4 });
    float* const readings = stokes.mutable_data();
    const size_t written = without_gil(self, [&](kernel::to_stokes& kernel) {
        return kernel.process(in.x.data(), in.y.data(), readings, in.count());
    });
    return stokes[py::slice(0, static_cast<py::ssize_t>(written), 1)];
}

} // namespace

void bind_stokes(py::module_& blocks, py::module_& kernels)
{
    py::class_<to_stokes, gr::block, gr::basic_block, to_stokes::sptr> block(
        blocks, "to_stokes", "A polarimeter: from x and y to vectors (S0, S1, S2, S3).");
    bind_controls<to_stokes>(block, &to_stokes::make);

    auto engine = kernel_class<kernel::to_stokes>(
        kernels, "to_stokes", "The polarimeter block's engine, on arrays.");
    bind_controls<kernel::to_stokes>(engine, make_kernel<kernel::to_stokes>);
    engine.def("process",
               &process,
               "x"_a,
               "y"_a,
               "Take the next samples. Returns shape (n, 4).");

    block_class<stokes_probe>(blocks,
                              "stokes_probe",
                              "Keeps the latest `length` Stokes vectors, for a display.")
        .def(py::init(&stokes_probe::make), "length"_a)
        .def(
            "latest",
            [](stokes_probe& self) {
                const std::vector<float> values =
                    method<stokes_probe>(&stokes_probe::latest)(self);
                return py::array_t<float>(std::vector<size_t>{ values.size() / 4, 4 },
                                          values.data());
            },
            "Oldest first: shape (n, 4).");
}

} // namespace gr::poldrift::bindings
