// SPDX-License-Identifier: GPL-3.0-or-later
#include "process.h"

#include <gnuradio/poldrift/kernel/sop_rotator.h>
#include <gnuradio/poldrift/sop_rotator.h>

#include <pybind11/stl.h>

namespace gr::poldrift::bindings {
namespace {

using namespace py::literals;

constexpr const char* constructor_doc = R"(
samp_rate is in Hz. rate, in rad/s, and angle, in rad, are on the sphere. axis is a
Stokes vector (s1, s2, s3) of any length but 0.)";

stokes_vector to_axis(const py::object& value)
{
    const py::array numbers = to_real_numbers(value, "axis");
    if (numbers.ndim() != 1 || numbers.size() != 3) {
        reject_shape(numbers, "axis", "(s1, s2, s3)");
    }
    const dense_array<double> axis = numbers;
    return { axis.at(0), axis.at(1), axis.at(2) };
}

template <typename Api, typename Class, typename Make>
void bind_controls(Class& cls, Make make)
{
    using Self = typename Class::type;
    cls.def(py::init(
                [make](
                    double samp_rate, double rate, const py::object& axis, double angle) {
                    return make(samp_rate, rate, to_axis(axis), angle);
                }),
            "samp_rate"_a,
            "rate"_a,
            "axis"_a,
            "angle"_a = 0.0,
            constructor_doc)
        .def("set_samp_rate", method<Self>(&Api::set_samp_rate), "samp_rate"_a)
        .def("set_rate",
             method<Self>(&Api::set_rate),
             "rate"_a,
             "Go on from the angle reached, without a jump.")
        .def(
            "set_axis",
            [](Self& self, const py::object& axis) {
                method<Self> (&Api::set_axis)(self, to_axis(axis));
            },
            "axis"_a)
        .def("set_angle",
             method<Self>(&Api::set_angle),
             "angle"_a,
             "Change what is added to the angle that the rate has turned.")
        .def("samp_rate", method<Self>(&Api::samp_rate))
        .def("rate", method<Self>(&Api::rate))
        .def("axis", method<Self>(&Api::axis))
        .def("angle", method<Self>(&Api::angle))
        .def(
            "jones",
            [](Self& self) { return from_matrix(method<Self>(&Api::jones)(self)); },
            "The 2x2 Jones matrix that the next sample will see.")
        .def("reset", method<Self>(&Api::reset), "Return to t = 0.");
}

py::tuple process_with_state(guarded<kernel::sop_rotator>& self,
                             const py::object& x,
                             const py::object& y)
{
    const input_streams in(x, y);
    py::array_t<sample> jones(std::vector<size_t>{ in.count(), 2, 2 });
    const py::tuple out = process_streams(self, in, jones.mutable_data());
    return py::make_tuple(out[0], out[1], jones);
}

} // namespace

void bind_sop_rotator(py::module_& blocks, py::module_& kernels)
{
    block_class<sop_rotator> block(
        blocks,
        "sop_rotator",
        R"(Turns the Poincare sphere about a Stokes axis by angle + rate t.

Inputs and outputs 0 and 1 are x and y; the optional output 2 is the Jones matrix. The
"cmd" port takes samp_rate, rate and angle, with an optional "offset".)");
    bind_controls<sop_rotator>(block, &sop_rotator::make);

    auto engine = kernel_class<kernel::sop_rotator>(
        kernels, "sop_rotator", "The rotator block's engine, on arrays.");
    bind_controls<kernel::sop_rotator>(engine, make_kernel<kernel::sop_rotator>);
    bind_process(engine, "Pass the next samples. Returns (x, y).");
    engine.def("process_with_state",
               &process_with_state,
               "x"_a,
               "y"_a,
               "As process(), with each sample's matrix: (x, y, jones).");
}

} // namespace gr::poldrift::bindings
