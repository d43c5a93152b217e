// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/vector_target.h>

#include <doctest/doctest.h>

template <typename Test>
void on_every_target(const Test& test)
{
    namespace kernel = gr::poldrift::kernel;
    for (const std::string& target : kernel::vector_targets()) {
        CAPTURE(target);
        kernel::set_vector_target(target);
        test();
    }
    kernel::set_vector_target(kernel::vector_targets().front());
}
