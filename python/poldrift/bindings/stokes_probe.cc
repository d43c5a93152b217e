// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

#include <gnuradio/poldrift/kernel/stokes_probe.h>

namespace gr::poldrift::bindings {
namespace {

shaped<float> latest(const kernel::stokes_probe& self)
{
    std::vector<float> values = self.latest();
    const size_t count = values.size() / 4;
    return { std::move(values), { count, 4 } };
}

void process_stokes_probe(guarded<kernel::stokes_probe>& self,
                          const given<shaped<float>>& stokes)
{
    const auto [values, shape] = stokes.convert("stokes");
    require_shape("stokes", shape, { 0, 4 });
    lock_kernel_of(self)->process(values.data(), shape[0]);
}

} // namespace

void bind_stokes_probe(py::module_& into)
{
    kernel_binding<kernel::stokes_probe>(into, "stokes_probe")
        .init<int>("length"_a)
        .method("latest", latest)
        .kernel_method("process",
                       process_stokes_probe,
                       "stokes"_a,
                       "Takes the next vectors: stokes has shape (n, 4).");
}

} // namespace gr::poldrift::bindings
