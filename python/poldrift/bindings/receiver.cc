// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"
#include "signal_arguments.h"

#include <gnuradio/poldrift/kernel/receiver.h>

namespace gr::poldrift::bindings {
namespace {

kernel::receiver make_receiver(const any_constellation& constellation,
                               double samp_rate,
                               double symbol_rate,
                               double rolloff,
                               double ps_per_nm,
                               int num_taps,
                               double wavelength,
                               const optional_training& training,
                               const optional_probabilities& probabilities)
{
    kernel::receiver made(constellation,
                          samp_rate,
                          symbol_rate,
                          rolloff,
                          ps_per_nm,
                          num_taps,
                          wavelength,
                          probabilities.value_or(std::vector<double>()));
    if (training) {
        set_training(made, training->first, training->second);
    }
    return made;
}

} // namespace

void bind_receiver(py::module_& into)
{
    using k = kernel::receiver;
    kernel_binding<k>(into, "receiver")
        .init_with(make_receiver,
                   "constellation"_a,
                   "samp_rate"_a,
                   "symbol_rate"_a,
                   "rolloff"_a = 0.2,
                   "ps_per_nm"_a = 0.0,
                   "num_taps"_a = k::default_num_taps,
                   "wavelength"_a = 1550e-9,
                   "training"_a = py::none(),
                   "probabilities"_a = py::none())
        .method("set_training", set_training<k>, "x"_a, "y"_a)
        .method("samp_rate", &k::samp_rate)
        .method("symbol_rate", &k::symbol_rate)
        .method("num_taps", &k::num_taps)
        .method("delay", &k::delay)
        .method("locked", &k::locked)
        .method("num_streams", &k::num_streams)
        .method("has_clock", &k::has_clock)
        .method("freq_offset", &k::freq_offset)
        .method("clock_offset", &k::clock_offset)
        .method("snr_db", &k::snr_db)
        .method("taps", butterfly_taps<k>)
        .method("jones", &k::jones)
        .kernel_method(
            "rewind",
            [](guarded<k>& self) { lock_kernel_of(self)->rewind(); },
            docstrings("kernel/receiver.h").of_function("rewind").c_str())
        .process()
        .process_with_state<matrix_port, real_port>(
            "As process(), with each symbol's jones() and lock: (x, y, jones, locked).");
}

} // namespace gr::poldrift::bindings
