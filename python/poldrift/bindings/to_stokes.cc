// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

#include <gnuradio/poldrift/kernel/to_stokes.h>

namespace gr::poldrift::bindings {
namespace {

py::array_t<float> process_to_stokes(guarded<kernel::to_stokes>& self,
                                     const array_like& x,
                                     const array_like& y)
{
    const input_streams in(x, y);
    const auto kernel = lock_kernel_of(self);
    const port_array<float, 4> stokes(kernel->output_count(in.count()));
    return stokes.first(without_gil([&] {
        return kernel->process(in.x.data(), in.y.data(), stokes.items, in.count());
    }));
}

} // namespace

void bind_to_stokes(py::module_& into)
{
    using k = kernel::to_stokes;
    kernel_binding<k>(into, "to_stokes")
        .init<int, int>("average"_a = 1, "decimation"_a = 1)
        .parameter("average", &k::average, &k::set_average)
        .method("decimation", &k::decimation)
        .kernel_method("process",
                       process_to_stokes,
                       "x"_a,
                       "y"_a,
                       "Takes the next samples of x and y. Returns shape (n, 4).");
}

} // namespace gr::poldrift::bindings
