// SPDX-License-Identifier: GPL-3.0-or-later
#include "constellation_python.h"
#include "process.h"

#include <gnuradio/poldrift/kernel/tracker.h>
#include <gnuradio/poldrift/tracker.h>

#include <pybind11/stl.h>

namespace gr::poldrift::bindings {
namespace {

using namespace py::literals;

constexpr const char* constructor_doc = R"(
constellation is a digital.constellation, or an array of points. symbol_rate and the
linewidths are in Hz, and snr_db is Es/N0 on each polarization: the step sizes are
derived from them unless given. training is a pair (x, y), as set_training() takes.)";

template <typename Api, typename Self>
void set_training(Self& self, const py::object& x, const py::object& y)
{
    const input_streams known(x, y, "training ");
    method<Self> (&Api::set_training)(self, to_vector(known.x), to_vector(known.y));
}

template <typename Api, typename Class, typename Make>
void bind_controls(Class& cls, Make make)
{
    using Self = typename Class::type;
    cls.def(py::init([make](const py::object& constellation,
                            double symbol_rate,
                            double laser_linewidth,
                            double pol_linewidth,
                            double snr_db,
                            std::optional<double> phase_step,
                            std::optional<double> pol_step,
                            const std::optional<std::array<py::object, 2>>& training) {
                auto made = make(to_constellation(constellation),
                                 symbol_rate,
                                 laser_linewidth,
                                 pol_linewidth,
                                 snr_db);
                method<Self> (&Api::set_phase_step)(*made, phase_step);
                method<Self> (&Api::set_pol_step)(*made, pol_step);
                if (training) {
                    set_training<Api>(*made, (*training)[0], (*training)[1]);
                }
                return made;
            }),
            "constellation"_a,
            "symbol_rate"_a,
            "laser_linewidth"_a,
            "pol_linewidth"_a,
            "snr_db"_a,
            "phase_step"_a = py::none(),
            "pol_step"_a = py::none(),
            "training"_a = py::none(),
            constructor_doc)
        .def("set_symbol_rate", method<Self>(&Api::set_symbol_rate), "symbol_rate"_a)
        .def("set_laser_linewidth",
             method<Self>(&Api::set_laser_linewidth),
             "laser_linewidth"_a)
        .def(
            "set_pol_linewidth", method<Self>(&Api::set_pol_linewidth), "pol_linewidth"_a)
        .def("set_snr_db", method<Self>(&Api::set_snr_db), "snr_db"_a)
        .def("set_phase_step",
             method<Self>(&Api::set_phase_step),
             "step"_a,
             "Override the step, from 0 to 0.5. None derives it again.")
        .def("set_pol_step",
             method<Self>(&Api::set_pol_step),
             "step"_a,
             "Override the step, from 0 to 0.5. None derives it again.")
        .def("set_training",
             &set_training<Api, Self>,
             "x"_a,
             "y"_a,
             "Name known symbols: at least 16 points of the constellation on each "
             "stream.\n"
             "Wherever they occur, they settle the quadrants and which stream is which.\n"
             "Empty lists remove them.")
        .def("symbol_rate", method<Self>(&Api::symbol_rate))
        .def("laser_linewidth", method<Self>(&Api::laser_linewidth))
        .def("pol_linewidth", method<Self>(&Api::pol_linewidth))
        .def("snr_db", method<Self>(&Api::snr_db))
        .def("phase_step", method<Self>(&Api::phase_step), "The step, given or derived.")
        .def("pol_step", method<Self>(&Api::pol_step), "The step, given or derived.")
        .def("locked",
             method<Self>(&Api::locked),
             "Whether the outputs are two distinct streams of the constellation.")
        .def(
            "estimate",
            [](Self& self) { return from_matrix(method<Self>(&Api::estimate)(self)); },
            "The unitary 2x2 estimate of the inverse channel.")
        .def("reset",
             method<Self>(&Api::reset),
             "Forget the estimate. Settings and training symbols stay.");
}

} // namespace

void bind_tracker(py::module_& blocks, py::module_& kernels)
{
    block_class<tracker> block(
        blocks,
        "tracker",
        R"(Joint decision-directed tracking of phase and polarization.

Inputs and outputs 0 and 1 are x and y, at one sample per symbol. The optional output 2
is the estimate (4 complex, row-major), and 3 is 1 while locked and 0 otherwise.)");
    bind_controls<tracker>(block, &tracker::make);

    auto engine = kernel_class<kernel::tracker>(
        kernels, "tracker", "The tracker block's engine, on arrays.");
    bind_controls<kernel::tracker>(engine, make_receiver_kernel<kernel::tracker>);
    bind_process(engine,
                 "Track the next symbols. Returns soft symbols (x, y) on the "
                 "constellation's scale.");
    bind_process_with_state(
        engine,
        "As process(), with the estimate, shape (n, 2, 2), and the lock, 1 or 0:\n"
        "(x, y, estimate, locked).");
}

} // namespace gr::poldrift::bindings
