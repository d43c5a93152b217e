// SPDX-License-Identifier: GPL-3.0-or-later
#include "allocations.h"

#include <gnuradio/blocks/head.h>
#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/null_source.h>
#include <gnuradio/poldrift/channel.h>
#include <gnuradio/poldrift/equalizer.h>
#include <gnuradio/poldrift/error_counter.h>
#include <gnuradio/poldrift/inverse_channel.h>
#include <gnuradio/poldrift/sop_rotator.h>
#include <gnuradio/poldrift/stokes_probe.h>
#include <gnuradio/poldrift/tracker.h>
#include <gnuradio/top_block.h>

#include <doctest/doctest.h>

#include <random>

using namespace gr::poldrift;

namespace {

constexpr int items = 2000;

gr::digital::constellation_sptr qam16()
{
    return gr::digital::constellation_16qam::make();
}

//! Runs a flowgraph, which gives the block its buffers, and then calls work() itself.
size_t allocations_in_work(const std::shared_ptr<gr::sync_block>& block, int inputs)
{
    const auto top = gr::make_top_block("allocations");
    const int outputs = block->output_signature()->max_streams();
    for (int port = 0; port < inputs; ++port) {
        const auto size = block->input_signature()->sizeof_stream_item(port);
        const auto head = gr::blocks::head::make(size, items);
        top->connect(gr::blocks::null_source::make(size), 0, head, 0);
        top->connect(head, 0, block, port);
    }
    for (int port = 0; port < outputs; ++port) {
        const auto size = block->output_signature()->sizeof_stream_item(port);
        top->connect(block, port, gr::blocks::null_sink::make(size), 0);
    }
    top->run();

    std::vector<sample> in(size_t{ 4 } * items);
    std::mt19937 data(1);
    const point_list points = qam16()->points();
    std::generate(in.begin(), in.end(), [&] { return points[data() % points.size()]; });
    std::vector<sample> out(in.size());
    gr_vector_const_void_star input_items(inputs, in.data());
    gr_vector_void_star output_items(outputs, out.data());
    return allocations_in([&] { block->work(items, input_items, output_items); });
}

} // namespace

TEST_CASE("the channel's work() does not allocate, even as a command falls due")
{
    const auto block = channel::make(1e6, 100.0, 10.0, 0.1);
    pmt::pmt_t command = pmt::make_dict();
    command = pmt::dict_add(command, pmt::mp("pol_linewidth"), pmt::mp(5.0));
    command = pmt::dict_add(command, pmt::mp("offset"), pmt::from_long(items + 100));
    block->_post(pmt::mp("cmd"), command);
    CHECK(allocations_in_work(block, 2) == 0);
    CHECK(block->pol_linewidth() == 5.0);
}

TEST_CASE("no other work() allocates")
{
    CHECK(allocations_in_work(tracker::make(qam16(), 1e6, 10.0, 1.0, 20.0), 2) == 0);
    CHECK(allocations_in_work(equalizer::make(qam16()), 2) == 0);
    CHECK(allocations_in_work(sop_rotator::make(1.0, 0.1, { 0, 0, 1 }), 2) == 0);
    CHECK(allocations_in_work(stokes_probe::make(100), 1) == 0);
    CHECK(allocations_in_work(inverse_channel::make(), 4) == 0);
    CHECK(allocations_in_work(error_counter::make(qam16()), 4) == 0);
}
