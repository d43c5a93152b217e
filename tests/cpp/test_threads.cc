// SPDX-License-Identifier: GPL-3.0-or-later
// These also run under ThreadSanitizer.
#include "allocations.h"
#include "targets.h"

#include <gnuradio/poldrift/kernel/amplified_fibre.h>
#include <gnuradio/poldrift/kernel/channel.h>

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
    kernel::channel shared(1.0, 1e-4, 1e-5, 0.1);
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
            128e9, 3, 20.0, 3.0, 5.0, 0.2, 17.0, 1.3, 5e-12, 1e3);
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
