// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"
#include "constellation_python.h"

#include <gnuradio/poldrift/equalizer.h>

namespace gr::poldrift::bindings {
namespace {

using namespace py::literals;

constexpr const char* constructor_doc = R"(
constellation is a digital.constellation, or an array of points. Each of the four
filters has num_taps taps, at sps samples per symbol. step_size, from 0 to 0.01, holds
for any input power.)";

template <typename Api, typename Class, typename Make>
void bind_controls(Class& cls, Make make)
{
    using Self = typename Class::type;
    cls.def(py::init([make](const py::object& constellation,
                            int num_taps,
                            int sps,
                            double step_size) {
                return make(to_constellation(constellation), num_taps, sps, step_size);
            }),
            "constellation"_a,
            "num_taps"_a = 15,
            "sps"_a = 2,
            "step_size"_a = kernel::equalizer::default_step_size,
            constructor_doc)
        .def("num_taps", method<Self>(&Api::num_taps))
        .def("sps", method<Self>(&Api::sps))
        .def("delay",
             method<Self>(&Api::delay),
             "In symbols, with the taps as they start.")
        .def("set_step_size", method<Self>(&Api::set_step_size), "step_size"_a)
        .def("step_size", method<Self>(&Api::step_size))
        .def(
            "taps",
            [](Self& self) {
                const std::vector<sample> taps = method<Self>(&Api::taps)(self);
                return py::array_t<sample>(std::vector<size_t>{ 2, 2, taps.size() / 4 },
                                           taps.data());
            },
            "taps[output, input], as for convolution: shape (2, 2, num_taps).")
        .def(
            "set_taps",
            [](Self& self, const py::object& value) {
                const py::array taps = to_numbers(value, "taps");
                if (taps.ndim() != 3 || taps.shape(0) != 2 || taps.shape(1) != 2) {
                    reject_shape(taps, "taps", "of shape (2, 2, num_taps)");
                }
                method<Self> (&Api::set_taps)(self, to_vector(taps));
            },
            "taps"_a)
        .def("freeze",
             method<Self>(&Api::freeze),
             "frozen"_a = true,
             "Stop adapting, gain included. freeze(False) resumes.")
        .def("frozen", method<Self>(&Api::frozen))
        .def("converged",
             method<Self>(&Api::converged),
             "Whether both outputs have the moduli of the constellation, and differ.")
        .def("reset",
             method<Self>(&Api::reset),
             "Return to one centre tap and the constant-modulus stage.");
}

py::tuple
process(guarded<kernel::equalizer>& self, const py::object& x, const py::object& y)
{
    const input_streams in(x, y);
    // Another thread may leave part of a symbol behind before the lock is ours.
    const auto sps = static_cast<size_t>(self.kernel.sps());
    const output_streams out((in.count() + sps - 1) / sps);
    const size_t written = without_gil(self, [&](kernel::equalizer& kernel) {
        return kernel.process(in.x.data(), in.y.data(), out.x, out.y, in.count());
    });
    const py::slice used(0, static_cast<py::ssize_t>(written), 1);
    return py::make_tuple(out.arrays[0][used], out.arrays[1][used]);
}

} // namespace

void bind_equalizer(py::module_& blocks, py::module_& kernels)
{
    block_class<equalizer, gr::sync_decimator> block(
        blocks,
        "equalizer",
        R"(A 2x2 butterfly FIR equalizer, constant-modulus and then radius-directed.

x and y go in at sps samples per symbol, and come out at one, on the constellation's
scale. The carrier's phase is left to a tracker.)");
    bind_controls<equalizer>(block, &equalizer::make);

    auto engine = kernel_class<kernel::equalizer>(
        kernels, "equalizer", "The equalizer block's engine, on arrays.");
    bind_controls<kernel::equalizer>(engine, make_receiver_kernel<kernel::equalizer>);
    engine.def("process",
               &process,
               "x"_a,
               "y"_a,
               "Equalize the next samples. Returns (x, y) at one sample per symbol.\n"
               "Part of a symbol waits for the next call.");
}

} // namespace gr::poldrift::bindings
