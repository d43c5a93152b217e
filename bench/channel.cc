// SPDX-License-Identifier: GPL-3.0-or-later
// Times the channel kernel and the textbook loop on one core. Prints one case a line:
// its name, a tab, and samples per second.
#include "textbook_channel.h"

#include <gnuradio/poldrift/kernel/channel.h>
#include <gnuradio/poldrift/kernel/vector_target.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <iostream>
#include <string>
#include <vector>

namespace {

namespace kernel = gr::poldrift::kernel;
using gr::poldrift::sample;

constexpr size_t chunk = 4096; // what GNU Radio's scheduler hands a block
constexpr int rounds = 15;

struct buffers {
    std::vector<sample> x = std::vector<sample>(chunk, { 0.6F, 0.8F });
    std::vector<sample> y = std::vector<sample>(chunk, { -0.8F, 0.6F });
    std::vector<sample> x_out = x;
    std::vector<sample> y_out = y;
    std::vector<sample> jones = std::vector<sample>(4 * chunk);
    std::vector<float> phase = std::vector<float>(chunk);
};

struct timed_case {
    std::string name;
    std::function<void(buffers&)> run_chunk;
    std::vector<double> rates;
};

template <typename Channel, typename... Truth>
timed_case make_case(const std::string& name, Channel channel, Truth... truth)
{
    return {
        name,
        [=](buffers& b) mutable {
            channel.process(
                b.x.data(), b.y.data(), b.x_out.data(), b.y_out.data(), chunk, truth...);
        },
        {}
    };
}

double rate_of(timed_case& timed, buffers& b)
{
    using clock = std::chrono::steady_clock;
    const auto start = clock::now();
    std::chrono::duration<double> elapsed{};
    double samples = 0;
    while (elapsed.count() < 0.02) {
        timed.run_chunk(b);
        samples += chunk;
        elapsed = clock::now() - start;
    }
    return samples / elapsed.count();
}

} // namespace

int main()
{
    constexpr double rate = 32e9;
    constexpr double laser = 200e3;
    constexpr double pol = 10e3;
    constexpr double noise = 0.1;
    buffers b;

    std::vector<timed_case> cases{
        make_case("textbook", textbook_channel(rate, laser, pol, noise)),
        make_case("textbook, noise off", textbook_channel(rate, laser, pol, 0.0)),
        make_case("with both truth outputs",
                  kernel::channel(rate, laser, pol, noise),
                  b.jones.data(),
                  b.phase.data()),
        make_case("linewidth x T = 1", kernel::channel(1.0, 1.0, 1.0, noise)),
        make_case("linewidth x T = 1e-20", kernel::channel(1.0, 1e-20, 1e-20, noise)),
        make_case("linewidth x T = 1e-41", kernel::channel(1.0, 1e-41, 1e-41, noise)),
    };
    for (const std::string& target : kernel::vector_targets()) {
        kernel::set_vector_target(target);
        cases.push_back(make_case(target, kernel::channel(rate, laser, pol, noise)));
        cases.push_back(
            make_case(target + ", noise off", kernel::channel(rate, laser, pol, 0.0)));
    }

    // Taking turns exposes every case to the same changes of clock speed.
    for (int round = 0; round < rounds; ++round) {
        for (timed_case& timed : cases) {
            timed.rates.push_back(rate_of(timed, b));
        }
    }
    for (timed_case& timed : cases) {
        std::sort(timed.rates.begin(), timed.rates.end());
        std::cout << timed.name << '\t' << timed.rates[rounds / 2] << '\n';
    }
}
