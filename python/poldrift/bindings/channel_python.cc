// SPDX-License-Identifier: GPL-3.0-or-later
#include "process.h"
#include "saved_state.h"

#include <gnuradio/poldrift/channel.h>
#include <gnuradio/poldrift/kernel/channel.h>

namespace gr::poldrift::bindings {
namespace {

using namespace py::literals;
using guarded_channel = guarded<kernel::channel>;

constexpr const char* constructor_doc = R"(
samp_rate, laser_linewidth (both lasers together) and pol_linewidth are in Hz.
noise_voltage is the complex RMS per stream. Every seed from 0 to 2**64 - 1 is
reproducible; None draws one. Without random_start, the walk starts from phase 0
and the identity matrix.)";

//! What the block and the kernel have in common.
template <typename Api, typename Class, typename Make>
void bind_controls(Class& cls, Make make)
{
    using Self = typename Class::type;
    cls.def(py::init([make](double samp_rate,
                            double laser_linewidth,
                            double pol_linewidth,
                            double noise_voltage,
                            const py::object& seed,
                            bool random_start) {
                return make(samp_rate,
                            laser_linewidth,
                            pol_linewidth,
                            noise_voltage,
                            to_seed(seed),
                            random_start);
            }),
            "samp_rate"_a,
            "laser_linewidth"_a = 0.0,
            "pol_linewidth"_a = 0.0,
            "noise_voltage"_a = 0.0,
            "seed"_a = 0,
            "random_start"_a = true,
            constructor_doc)
        .def("set_samp_rate", method<Self>(&Api::set_samp_rate), "samp_rate"_a)
        .def("set_laser_linewidth",
             method<Self>(&Api::set_laser_linewidth),
             "laser_linewidth"_a)
        .def(
            "set_pol_linewidth", method<Self>(&Api::set_pol_linewidth), "pol_linewidth"_a)
        .def(
            "set_noise_voltage", method<Self>(&Api::set_noise_voltage), "noise_voltage"_a)
        .def("samp_rate", method<Self>(&Api::samp_rate))
        .def("laser_linewidth", method<Self>(&Api::laser_linewidth))
        .def("pol_linewidth", method<Self>(&Api::pol_linewidth))
        .def("noise_voltage", method<Self>(&Api::noise_voltage))
        .def("seed", method<Self>(&Api::seed), "The seed in use, given or drawn.")
        .def("sample_index",
             method<Self>(&Api::sample_index),
             "The number of samples since construction or reset().")
        .def(
            "reset",
            [](Self& self, const py::object& seed) {
                method<Self> (&Api::reset)(self, to_seed(seed));
            },
            "seed"_a,
            "Start the walk again, with the present parameters. None draws a seed.")
        .def("phase",
             method<Self>(&Api::phase),
             "The phase that the next sample will see, in [-pi, pi].")
        .def(
            "jones",
            [](Self& self) { return from_matrix(method<Self>(&Api::jones)(self)); },
            "The 2x2 Jones matrix that the next sample will see.")
        .def(
            "set_state",
            [](Self& self, double phase, const py::object& jones) {
                method<Self> (&Api::set_state)(self, phase, to_matrix(jones, "jones"));
            },
            "phase"_a,
            "jones"_a,
            "Move the walk. jones must be unitary to 1e-5, and is then made exactly so.");
}

} // namespace

void bind_channel(py::module_& blocks, py::module_& kernels)
{
    block_class<channel> block(
        blocks,
        "channel",
        R"(Laser phase noise, polarization drift and additive noise on two streams.

Inputs and outputs 0 and 1 are the x and y polarizations. The optional outputs give
what each sample saw: 2 is the Jones matrix (4 complex, row-major), 3 is the phase.
The "cmd" port takes a dict or a pair of the first four parameters, with an optional
"offset". Every method may be called while the flowgraph runs.)");
    bind_controls<channel>(block, &channel::make);

    auto engine = kernel_class<kernel::channel>(
        kernels,
        "channel",
        R"(The channel block's engine, on arrays, and equal to it bit for bit.

It keeps its state between calls, and can be pickled or copied at any point.)");
    bind_controls<kernel::channel>(engine, make_kernel<kernel::channel>);
    bind_process(engine, "Pass the next samples. Returns (x, y) as complex64.");
    bind_process_with_state(
        engine,
        "As process(), with what each sample saw: (x, y, jones, phase).\n"
        "jones has shape (n, 2, 2).");
    engine
        .def(py::pickle(
            [](guarded_channel& self) {
                return to_saved_state(
                    method<guarded_channel>(&kernel::channel::save)(self));
            },
            [](const py::dict& saved) {
                return make_kernel<kernel::channel>(from_saved_state(saved));
            }))
        // Without this, pickle's protocols 0 and 1 abort inside pybind11.
        .def("__reduce__", [](const py::object& self) {
            return py::make_tuple(py::module_::import("copyreg").attr("__newobj__"),
                                  py::make_tuple(py::type::of(self)),
                                  self.attr("__getstate__")());
        });
}

} // namespace gr::poldrift::bindings
