// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"
#include "constellation_python.h"

#include <gnuradio/poldrift/error_counter.h>

#include <pybind11/stl.h>

namespace gr::poldrift::bindings {
namespace {

using namespace py::literals;

constexpr const char* constructor_doc = R"(
constellation is a digital.constellation, or an array of points; the sent symbols are
its points. The received ones may be up to max_delay symbols late or early. The first
skip symbols are left out. The recent bit error rate remembers `averaging` symbols.)";

template <typename Api, typename Class, typename Make>
void bind_controls(Class& cls, Make make)
{
    using Self = typename Class::type;
    cls.def(py::init([make](const py::object& constellation,
                            int max_delay,
                            const py::object& skip,
                            double averaging) {
                return make(to_constellation(constellation),
                            max_delay,
                            to_uint64(skip, "skip"),
                            averaging);
            }),
            "constellation"_a,
            "max_delay"_a = kernel::error_counter::default_max_delay,
            "skip"_a = 0,
            "averaging"_a = kernel::error_counter::default_averaging,
            constructor_doc)
        .def("counts",
             method<Self>(&Api::counts),
             "The counts so far. poldrift.error_report() turns them into rates.")
        .def("constellation", method<Self>(&Api::constellation), "Its points.")
        .def("set_averaging", method<Self>(&Api::set_averaging), "averaging"_a)
        .def("averaging", method<Self>(&Api::averaging))
        .def("reset", method<Self>(&Api::reset), "Zero the counts. The alignment stays.");
}

py::array_t<float> process(guarded<kernel::error_counter>& self,
                           const py::object& x,
                           const py::object& y,
                           const py::object& sent_x,
                           const py::object& sent_y)
{
    const input_streams received(x, y);
    const input_streams sent(sent_x, sent_y, "sent_");
    if (sent.count() != received.count()) {
        throw py::value_error("x and sent_x must have the same length, got " +
                              std::to_string(received.count()) + " and " +
                              std::to_string(sent.count()));
    }
    py::array_t<float> recent(sent.x.size());
    float* const recent_ber = recent.mutable_data();
    without_gil(self, [&](kernel::error_counter& kernel) {
        kernel.process(received.x.data(),
                       received.y.data(),
                       sent.x.data(),
                       sent.y.data(),
                       sent.count(),
                       recent_ber);
    });
    return recent;
}

void bind_counts(py::module_& module)
{
    using counts = error_counts;
    py::class_<counts>(module,
                       "error_counts",
                       "What an error counter has seen, on both streams together.")
        .def_readonly("symbols", &counts::symbols)
        .def_readonly("symbol_errors", &counts::symbol_errors)
        .def_readonly("bits", &counts::bits)
        .def_readonly("bit_errors", &counts::bit_errors)
        .def_readonly("error_energy", &counts::error_energy, "At unit symbol power.")
        .def_readonly("slips", &counts::slips)
        .def_readonly("uncounted", &counts::uncounted, "Not skipped, but never compared.")
        .def_readonly("batches", &counts::batches, "Of 512 symbols, for the variances.")
        .def_readonly("symbol_error_variance", &counts::symbol_error_variance)
        .def_readonly("bit_error_variance", &counts::bit_error_variance)
        .def_readonly("error_energy_variance", &counts::error_energy_variance)
        .def_readonly("aligned", &counts::aligned)
        .def_readonly("delay", &counts::delay, "In symbols, of the sent x and y.")
        .def_readonly("swapped", &counts::swapped)
        .def_readonly(
            "rotation", &counts::rotation, "In radians, of the received x and y.");
}

} // namespace

void bind_error_counter(py::module_& blocks, py::module_& kernels)
{
    bind_counts(blocks);
    block_class<error_counter> block(
        blocks,
        "error_counter",
        R"(Counts errors on two streams, whatever their delay, order, quadrant and gain.

Inputs 0 and 1 are the received x and y; 2 and 3 are the sent ones. The optional output
is the recent bit error rate.)");
    bind_controls<error_counter>(block, &error_counter::make);

    auto engine = kernel_class<kernel::error_counter>(
        kernels, "error_counter", "The error counter block's engine, on arrays.");
    bind_controls<kernel::error_counter>(engine,
                                         make_receiver_kernel<kernel::error_counter>);
    engine.def("process",
               &process,
               "x"_a,
               "y"_a,
               "sent_x"_a,
               "sent_y"_a,
               "Count the next symbols. Returns the recent bit error rate at each.");
}

} // namespace gr::poldrift::bindings
