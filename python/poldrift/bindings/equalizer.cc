// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"
#include "signal_arguments.h"

#include <gnuradio/poldrift/kernel/equalizer.h>

namespace gr::poldrift::bindings {
namespace {

kernel::equalizer make_equalizer(const any_constellation& constellation,
                                 int num_taps,
                                 int sps,
                                 double step_size,
                                 const optional_probabilities& probabilities)
{
    return kernel::equalizer(constellation,
                             num_taps,
                             sps,
                             step_size,
                             probabilities.value_or(std::vector<double>()));
}

void set_taps(kernel::equalizer& self, const shaped<sample>& taps)
{
    require_shape("taps", taps.shape, { 2, 2, 0 });
    self.set_taps(taps.values);
}

} // namespace

void bind_equalizer(py::module_& into)
{
    using k = kernel::equalizer;
    kernel_binding<k>(into, "equalizer")
        .init_with(make_equalizer,
                   "constellation"_a,
                   "num_taps"_a = 15,
                   "sps"_a = 2,
                   "step_size"_a = k::default_step_size,
                   "probabilities"_a = py::none())
        .parameter("step_size", &k::step_size, &k::set_step_size)
        .method("num_taps", &k::num_taps)
        .method("sps", &k::sps)
        .method("delay", &k::delay)
        .method("frozen", &k::frozen)
        .method("converged", &k::converged)
        .method("reset", &k::reset)
        .method("freeze", &k::freeze, "frozen"_a = true)
        .method("taps", butterfly_taps<k>)
        .method("set_training", set_training<k>, "x"_a, "y"_a)
        .method("set_taps", set_taps, "taps"_a)
        .process();
}

} // namespace gr::poldrift::bindings
