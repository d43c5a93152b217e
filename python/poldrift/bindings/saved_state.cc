// SPDX-License-Identifier: GPL-3.0-or-later
#include "saved_state.h"

#include "arguments.h"

#include <pybind11/stl.h>

namespace gr::poldrift::bindings {
namespace {

constexpr int format = 1;

template <typename Value>
Value field(const py::dict& saved, const std::string& key)
{
    if (!saved.contains(key)) {
        throw py::value_error("the saved channel has no " + key);
    }
    const py::object value = saved[key.c_str()];
    try {
        return value.cast<Value>();
    } catch (const py::cast_error&) {
        throw py::value_error("the saved channel has a bad " + key + ": " +
                              describe(value));
    }
}

} // namespace

py::dict to_saved_state(const kernel::channel::snapshot& snapshot)
{
    using namespace py::literals;
    return py::dict("format"_a = format,
                    "samp_rate"_a = snapshot.params.samp_rate,
                    "laser_linewidth"_a = snapshot.params.laser_linewidth,
                    "pol_linewidth"_a = snapshot.params.pol_linewidth,
                    "noise_voltage"_a = snapshot.params.noise_voltage,
                    "seed"_a = snapshot.seed,
                    "random_start"_a = snapshot.random_start,
                    "sample_index"_a = snapshot.sample_index,
                    "anchor_index"_a = snapshot.anchor_index,
                    "phase_turns"_a = snapshot.phase_turns,
                    "quaternion"_a = snapshot.quaternion,
                    "det_turns"_a = snapshot.det_turns);
}

kernel::channel::snapshot from_saved_state(const py::dict& saved)
{
    if (const int found = field<int>(saved, "format"); found != format) {
        throw py::value_error("the saved channel has format " + std::to_string(found) +
                              ", and this gr-poldrift reads format " +
                              std::to_string(format) + "; a later release may read it");
    }
    return { { field<double>(saved, "samp_rate"),
               field<double>(saved, "laser_linewidth"),
               field<double>(saved, "pol_linewidth"),
               field<double>(saved, "noise_voltage") },
             field<uint64_t>(saved, "seed"),
             field<bool>(saved, "random_start"),
             field<uint64_t>(saved, "sample_index"),
             field<uint64_t>(saved, "anchor_index"),
             field<double>(saved, "phase_turns"),
             field<std::array<double, 4>>(saved, "quaternion"),
             field<double>(saved, "det_turns") };
}

} // namespace gr::poldrift::bindings
