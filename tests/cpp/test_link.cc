// SPDX-License-Identifier: GPL-3.0-or-later
// Every kernel, briefly. These also run under emulation, where Python's tests cannot.
#include "allocations.h"
#include "targets.h"

#include <gnuradio/poldrift/kernel/channel.h>
#include <gnuradio/poldrift/kernel/equalizer.h>
#include <gnuradio/poldrift/kernel/error_counter.h>
#include <gnuradio/poldrift/kernel/inverse_channel.h>
#include <gnuradio/poldrift/kernel/receiver.h>
#include <gnuradio/poldrift/kernel/sop_rotator.h>
#include <gnuradio/poldrift/kernel/to_stokes.h>
#include <gnuradio/poldrift/kernel/tracker.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>

using namespace gr::poldrift;

namespace {

using stream = std::vector<sample>;

constexpr size_t symbols = 20'000;
constexpr size_t settling = 15'000;
constexpr double noise_voltage = 0.05;

point_list qam16()
{
    point_list points;
    for (const float re : { -3.0F, -1.0F, 1.0F, 3.0F }) {
        for (const float im : { -3.0F, -1.0F, 1.0F, 3.0F }) {
            points.push_back(sample(re, im) / std::sqrt(10.0F));
        }
    }
    return points;
}

stream random_symbols(unsigned seed)
{
    std::mt19937 data(seed);
    const point_list points = qam16();
    stream sent(symbols);
    std::generate(sent.begin(), sent.end(), [&] { return points[data() % 16]; });
    return sent;
}

stream twice_each(const stream& sent)
{
    stream samples;
    for (const sample symbol : sent) {
        samples.insert(samples.end(), 2, symbol);
    }
    return samples;
}

//! Checks that there are no errors, and returns the error's power over the noise's.
double excess_noise(const stream& x, const stream& y)
{
    kernel::error_counter counter(qam16(), 8, settling);
    counter.process(
        x.data(), y.data(), random_symbols(1).data(), random_symbols(2).data(), symbols);
    const error_counts counts = counter.counts();
    CHECK(counts.symbols == 2 * (symbols - settling));
    CHECK(counts.symbol_errors == 0);
    return counts.error_energy / static_cast<double>(counts.symbols) /
           std::pow(noise_voltage, 2);
}

} // namespace

TEST_CASE("the CPU's vector unit is used")
{
    std::cout << "vector target: " << kernel::vector_target() << '\n';
#if defined(__aarch64__)
    CHECK(kernel::vector_target().substr(0, 4) == "NEON");
#endif
    CHECK(kernel::vector_targets().back() == "portable");
}

TEST_CASE("a seed keeps its walk")
{
    on_every_target([] {
        stream x(100'001, 1.0F);
        stream y(x.size());
        kernel::channel(1e6, 300.0, 50.0, 0.1, 1)
            .process(x.data(), y.data(), x.data(), y.data(), x.size());
        CHECK(std::abs(x.back() - sample(-0.810047F, 0.293420F)) < 1e-5F);
        CHECK(std::abs(y.back() - sample(-0.408082F, -0.500057F)) < 1e-5F);
    });
}

TEST_CASE("the equalizer and the tracker undo the channel")
{
    on_every_target([] {
        stream x = twice_each(random_symbols(1));
        stream y = twice_each(random_symbols(2));
        kernel::channel(2.0, 1e-6, 1e-8, noise_voltage, 0)
            .process(x.data(), y.data(), x.data(), y.data(), x.size());
        kernel::equalizer equalizer(qam16());
        CHECK(equalizer.output_count(x.size() + 1) == symbols);
        CHECK(equalizer.process(x.data(), y.data(), x.data(), y.data(), x.size()) ==
              symbols);
        kernel::tracker tracker(qam16(), 1.0, 1e-6, 1e-8, 29.0);
        tracker.process(x.data(), y.data(), x.data(), y.data(), symbols);
        CHECK(tracker.locked());
        CHECK(excess_noise(x, y) < 1.26); // within 1 dB of the perfect receiver
    });
}

TEST_CASE("the receiver locks, rewinds and loses the signal, and allocates nothing")
{
    on_every_target([] {
        const auto pulses = [](const stream& sent) {
            stream samples(2 * sent.size()); // triangles, which have a clock tone
            for (size_t k = 0; k < samples.size(); ++k) {
                samples[k] = (sent[k / 2] + sent[(k + 1) / 2 % sent.size()]) / 2.0F;
            }
            return samples;
        };
        stream x = pulses(random_symbols(1));
        stream y = pulses(random_symbols(2));
        kernel::channel(2.0, 1e-6, 1e-7, noise_voltage, 0)
            .process(x.data(), y.data(), x.data(), y.data(), x.size());
        const stream silence(x.size());
        kernel::receiver receiver(qam16(), 2.0, 1.0, 0.8);
        stream x_out(2 * symbols);
        stream y_out(x_out.size());
        stream jones(4 * x_out.size());
        std::vector<float> locked(x_out.size());
        const auto pass = [&](const stream& x_in, const stream& y_in) {
            const size_t room = receiver.output_count(x.size());
            size_t written = 0;
            CHECK(allocations_in([&] {
                      written = receiver.process(x_in.data(),
                                                 y_in.data(),
                                                 x_out.data(),
                                                 y_out.data(),
                                                 x.size(),
                                                 jones.data(),
                                                 locked.data());
                  }) == 0);
            CHECK(written <= room);
        };
        pass(x, y);
        receiver.rewind();
        pass(x, y);
        CHECK(locked[receiver.delay() + 100] == 1.0F);
        CHECK(receiver.snr_db() > 25);
        pass(silence, silence);
        CHECK(!receiver.locked());
    });
}

TEST_CASE("the inverse leaves the noise alone")
{
    stream x = random_symbols(1);
    stream y = random_symbols(2);
    stream jones(4 * symbols);
    std::vector<float> phase(symbols);
    kernel::channel(1.0, 0.1, 0.1, noise_voltage, 0)
        .process(
            x.data(), y.data(), x.data(), y.data(), symbols, jones.data(), phase.data());
    kernel::inverse_channel::process(
        x.data(), y.data(), jones.data(), phase.data(), x.data(), y.data(), symbols);
    CHECK(std::abs(excess_noise(x, y) - 1) < 5 / std::sqrt(2.0 * (symbols - settling)));
}

TEST_CASE("the polarimeter sees the rotator's turn")
{
    stream x(1000, 1.0F);
    stream y(x.size());
    kernel::sop_rotator(1.0, -0.01, { 0, 0, 1 }, 0.5)
        .process(x.data(), y.data(), x.data(), y.data(), x.size());
    std::array<float, 4> stokes{};
    CHECK(kernel::to_stokes(1, 1000).process(
              x.data(), y.data(), stokes.data(), x.size()) == 1);
    CHECK(std::abs(sample(stokes[1], stokes[2]) - sample(std::polar(1.0, 0.5 - 9.99))) <
          1e-6F);
}
