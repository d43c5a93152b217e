// SPDX-License-Identifier: GPL-3.0-or-later
// The channel in a C++ flowgraph, and the same walk from its kernel.
#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/poldrift/channel.h>
#include <gnuradio/poldrift/kernel/channel.h>
#include <gnuradio/top_block.h>

#include <iostream>

int main()
{
    std::vector<gr_complex> x(10'000, 1.0F);
    std::vector<gr_complex> y(x.size());

    constexpr uint64_t seed = 0; // with none, each would draw a fresh one
    const auto block = gr::poldrift::channel::make(32e9, 200e3, 10e3, 0.0, seed);
    const auto top = gr::make_top_block("drift");
    for (int port = 0; port < 2; ++port) {
        top->connect(
            gr::blocks::vector_source_c::make(port == 0 ? x : y), 0, block, port);
        top->connect(block, port, gr::blocks::null_sink::make(sizeof(gr_complex)), 0);
    }
    top->run();

    gr::poldrift::kernel::channel kernel(32e9, 200e3, 10e3, 0.0, seed);
    kernel.process(x.data(), y.data(), x.data(), y.data(), x.size());
    std::cout << "phase: block " << block->phase() << ", kernel " << kernel.phase()
              << '\n';
}
