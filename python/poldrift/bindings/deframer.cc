// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

#include <gnuradio/poldrift/kernel/deframer.h>

namespace gr::poldrift::bindings {

void bind_deframer(py::module_& into)
{
    using k = kernel::deframer;
    kernel_binding<k>(into, "deframer")
        .init<frame>("frame"_a)
        .method("start_frame", &k::start_frame)
        .method("interrupt", &k::interrupt)
        .method("frame_length", &k::frame_length)
        .method("data_count", &k::data_count)
        .method("frames_passed", &k::frames_passed)
        .method("frames_lost", &k::frames_lost)
        .process();
}

} // namespace gr::poldrift::bindings
