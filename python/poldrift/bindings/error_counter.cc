// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

#include <gnuradio/poldrift/kernel/error_counter.h>

namespace gr::poldrift::bindings {
namespace {

py::array_t<float> process_error_counter(guarded<kernel::error_counter>& self,
                                         const array_like& x,
                                         const array_like& y,
                                         const array_like& sent_x,
                                         const array_like& sent_y)
{
    const input_streams received(x, y);
    const input_streams sent(sent_x, sent_y, "sent_");
    require_same_length("x and sent_x", received.count(), sent.count());
    const real_port recent(sent.count());
    without_gil([&] {
        self.lock_kernel()->process(received.x.data(),
                                    received.y.data(),
                                    sent.x.data(),
                                    sent.y.data(),
                                    sent.count(),
                                    recent.items);
    });
    return recent.first(sent.count());
}

kernel::error_counter make_error_counter(const any_constellation& constellation,
                                         int max_delay,
                                         std::optional<uint64_t> skip,
                                         double averaging,
                                         const std::string& mapping)
{
    return kernel::error_counter(
        kernel::constellation_points(constellation.given, mapping),
        max_delay,
        skip,
        averaging);
}

} // namespace

void bind_error_counter(py::module_& into)
{
    using k = kernel::error_counter;
    kernel_binding<k>(into, "error_counter")
        .init_with(make_error_counter,
                   "constellation"_a,
                   "max_delay"_a = k::default_max_delay,
                   "skip"_a = py::none(),
                   "averaging"_a = k::default_averaging,
                   "mapping"_a = default_mapping)
        .parameter("averaging", &k::averaging, &k::set_averaging)
        .method("constellation", &k::constellation)
        .method("counts", &k::counts)
        .method("reset", &k::reset)
        .kernel_method("process",
                       process_error_counter,
                       "x"_a,
                       "y"_a,
                       "sent_x"_a,
                       "sent_y"_a,
                       "Counts the next symbols of x and y against sent_x and "
                       "sent_y.\nReturns the recent bit error rate at each.");
}

} // namespace gr::poldrift::bindings
