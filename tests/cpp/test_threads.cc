// SPDX-License-Identifier: GPL-3.0-or-later
// These also run under ThreadSanitizer.
#include "allocations.h"
#include "targets.h"

#include <gnuradio/poldrift/kernel/amplified_fibre.h>
#include <gnuradio/poldrift/kernel/channel.h>
#include <gnuradio/poldrift/kernel/constellation.h>
#include <gnuradio/poldrift/kernel/pulse_shaper.h>
#include <gnuradio/poldrift/kernel/receiver.h>

#include <algorithm>
#include <mutex>
#include <random>
#include <thread>
#include <tuple>

using namespace gr::poldrift;

namespace {

auto passed(kernel::channel& channel, size_t count)
{
    std::vector<sample> x(count, { 0.6F, 0.0F });
    std::vector<sample> y(count, { 0.0F, 0.8F });
    std::vector<sample> jones(4 * count);
    std::vector<float> phase(count);
    CHECK(allocations_in([&] {
              channel.process(x.data(),
                              y.data(),
                              x.data(),
                              y.data(),
                              count,
                              jones.data(),
                              phase.data());
          }) == 0);
    return std::tuple(x, y, jones, phase, channel.jones(), channel.phase());
}

} // namespace

TEST_CASE("any number of threads gives the same bits, through changes and copies" *
          doctest::test_suite("threads"))
{
    on_every_target([] {
        std::mt19937 random(1);
        kernel::channel alone(1.0, 1e-4, 1e-5, 0.1, 3);
        kernel::channel shared = alone;
        for (const int threads : { 2, 3, 1, 8, 2 }) {
            shared.set_nthreads(threads);
            for (int call = 0; call < 3; ++call) {
                const size_t count = 8000 + random() % 20'000;
                const bool same = passed(shared, count) == passed(alone, count);
                CHECK(same);
                const auto sometimes = [&](double value) {
                    return random() % 3 == 0 ? 0.0 : value;
                };
                alone.set_params({ 1.0,
                                   sometimes(1e-3),
                                   sometimes(1e-4),
                                   sometimes(0.1),
                                   sometimes(0.01) });
                shared.set_params(alone.params());
            }
            shared = kernel::channel(shared);
            CHECK(shared.nthreads() == threads);
        }
    });
}

TEST_CASE("callers may take turns on a channel that has threads" *
          doctest::test_suite("threads"))
{
    constexpr size_t count = 10'000;
    constexpr int calls = 40;
    kernel::channel shared(1.0, 1e-4, 1e-5, 0.1, 0);
    kernel::channel alone = shared;
    std::mutex turn;
    const auto use = [&](int threads) {
        for (int call = 0; call < calls; ++call) {
            const std::lock_guard<std::mutex> lock(turn);
            shared.set_nthreads(threads + call / 10);
            passed(shared, count);
        }
    };
    std::thread other(use, 3);
    use(1);
    other.join();
    passed(alone, count * calls * 2);
    CHECK(shared.jones() == alone.jones());
}

TEST_CASE("threads that share amplified spans give the bits of one" *
          doctest::test_suite("threads"))
{
    const auto output_of = [](int threads) {
        std::vector<sample> x(20'000);
        for (size_t i = 0; i < x.size(); ++i) {
            x[i] = std::sin(0.3F * static_cast<float>(i));
        }
        std::vector<sample> y(x.rbegin(), x.rend());
        kernel::amplified_fibre line(
            128e9, 3, 20.0, 3.0, 5.0, 0.2, 17.0, 1.3, 5e-12, 1e3, 0.0, 0);
        line.set_nthreads(threads);
        CHECK(allocations_in([&] {
                  line.process(x.data(), y.data(), x.data(), y.data(), x.size());
              }) == 0);
        return std::pair(x, y);
    };
    const auto alone = output_of(1);
    CHECK(std::abs(alone.first.back()) > 0.0F);
    const bool same = output_of(2) == alone && output_of(5) == alone;
    CHECK(same);
}

TEST_CASE("a receiver with two threads gives the bits of one, through a loss of lock" *
          doctest::test_suite("threads"))
{
    constexpr size_t symbols = 50'000;
    const point_list points = kernel::gray_points("qpsk");
    std::mt19937 random(1);
    std::vector<sample> sent(2 * symbols);
    std::generate(sent.begin(), sent.end(), [&] { return points[random() % 4]; });
    std::vector<sample> x(2 * symbols);
    std::vector<sample> y(2 * symbols);
    kernel::pulse_shaper().process(
        sent.data(), &sent[symbols], x.data(), y.data(), symbols);
    std::fill_n(&x[50'000], 6000, sample{});
    std::fill_n(&y[50'000], 6000, sample{});
    kernel::channel(2.0, 1e-6, 1e-8, 0.1, 1, true, 0.01)
        .process(x.data(), y.data(), x.data(), y.data(), x.size());

    const auto output_of = [&](int threads) {
        kernel::receiver receiver(points, 2.0, 1.0);
        receiver.set_nthreads(threads);
        std::vector<receiver_cause> causes;
        receiver.set_listener([&](size_t) { causes.push_back(receiver.cause()); });
        std::vector<sample> out(2 * receiver.output_count(x.size()));
        receiver.process(x.data(), y.data(), out.data(), &out[out.size() / 2], x.size());
        CHECK(std::count(causes.begin(), causes.end(), receiver_cause::none) == 2);
        return std::pair(out, causes);
    };
    const bool same = output_of(2) == output_of(1);
    CHECK(same);
}
