// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

#include <gnuradio/poldrift/kernel/framer.h>

namespace gr::poldrift::bindings {

void bind_framer(py::module_& into)
{
    using k = kernel::framer;
    kernel_binding<k>(into, "framer")
        .init<frame>("frame"_a)
        .method("frame_length", &k::frame_length)
        .method("data_count", &k::data_count)
        .process();
}

} // namespace gr::poldrift::bindings
