// SPDX-License-Identifier: GPL-3.0-or-later
#include "allocations.h"
#include "targets.h"

#include <gnuradio/poldrift/kernel/channel.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

using namespace gr::poldrift;

namespace {

struct outputs {
    explicit outputs(size_t count)
        : x(count, { 0.6F, 0.0F }),
          y(count, { 0.0F, 0.8F }),
          jones(4 * count),
          phase(count)
    {
    }

    //! In place, which a flowgraph never does.
    void pass(kernel::channel& channel, size_t first, size_t count)
    {
        channel.process(&x[first],
                        &y[first],
                        &x[first],
                        &y[first],
                        count,
                        &jones[4 * first],
                        &phase[first]);
    }

    bool operator==(const outputs& other) const
    {
        return x == other.x && y == other.y && jones == other.jones &&
               phase == other.phase;
    }

    std::vector<sample> x, y, jones;
    std::vector<float> phase;
};

template <typename Matrix>
double unitarity_error(const Matrix& j)
{
    using complex = std::complex<double>;
    const complex a = j[0];
    const complex b = j[1];
    const complex c = j[2];
    const complex d = j[3];
    return std::max({ std::abs(std::norm(a) + std::norm(c) - 1),
                      std::abs(std::norm(b) + std::norm(d) - 1),
                      std::abs(std::conj(a) * b + std::conj(c) * d) });
}

} // namespace

TEST_CASE("chunking and copying change no bit")
{
    on_every_target([] {
        constexpr size_t count = 5000;
        std::mt19937 lengths(1);
        for (const double linewidth : { 1e-20, 1e-4, 1.0 }) {
            kernel::channel channel(1.0, linewidth, linewidth, 0.1, 3);
            kernel::channel in_pieces = channel;
            outputs whole(count);
            whole.pass(channel, 0, count);

            outputs pieces(count);
            for (size_t done = 0, part = 0; done < count; done += part) {
                part = std::min<size_t>(lengths() % 70, count - done);
                pieces.pass(in_pieces, done, part);
                in_pieces = kernel::channel(in_pieces.save());
            }
            CHECK(pieces == whole);
        }
    });
}

TEST_CASE("every target gives the portable one's walk")
{
    const auto walk = [] {
        kernel::channel channel(1.0, 1e-3, 1e-4, 0.1, 3);
        outputs result(5000);
        result.pass(channel, 0, result.x.size());
        return result;
    };
    kernel::set_vector_target("portable");
    const outputs plain = walk();
    on_every_target([&] {
        const outputs fast = walk();
        float worst = 0.0F;
        for (size_t k = 0; k < plain.x.size(); ++k) {
            worst = std::max({ worst,
                               std::abs(fast.x[k] - plain.x[k]),
                               std::abs(fast.y[k] - plain.y[k]) });
        }
        CHECK(worst < 1e-5F);
    });
}

TEST_CASE("the channel does not allocate once it is made")
{
    CHECK(allocations_in([] { outputs(1).x.clear(); }) > 0);
    kernel::channel channel(1.0, 1e-3, 1e-4, 0.1, 0);
    outputs streams(5000);
    CHECK(allocations_in([&] {
              streams.pass(channel, 0, 1001);
              channel.set_pol_linewidth(0.5);
              streams.pass(channel, 1001, 3999);
          }) == 0);
}

TEST_CASE("over 1e9 samples J stays unitary, and the tails are Gaussian" *
          doctest::test_suite("slow"))
{
    constexpr size_t chunk = 4000;
    constexpr size_t chunks = 250'000;
    constexpr std::array<float, 4> sigmas{ 4.0F, 5.0F, 5.5F, 6.0F };
    std::array<double, 4> beyond{};

    kernel::channel channel(1.0, 1e-4, 1e-4, std::sqrt(2.0), 0);
    const std::vector<sample> silence(chunk);
    std::vector<sample> noise(2 * chunk);
    const auto* const parts = reinterpret_cast<const float*>(noise.data());
    for (size_t i = 0; i < chunks; ++i) {
        channel.process(
            silence.data(), silence.data(), noise.data(), &noise[chunk], chunk);
        // Counting first is a loop that vectorises, and most pieces have nothing.
        for (const float* piece = parts; piece < parts + 4 * chunk; piece += 160) {
            int large = 0;
            for (size_t k = 0; k < 160; ++k) {
                large += std::abs(piece[k]) > sigmas[0] ? 1 : 0;
            }
            for (size_t s = 0; large > 0 && s < sigmas.size(); ++s) {
                beyond[s] +=
                    static_cast<double>(std::count_if(piece, piece + 160, [&](float z) {
                        return std::abs(z) > sigmas[s];
                    }));
            }
        }
    }

    for (size_t s = 0; s < sigmas.size(); ++s) {
        const double expected = 4e9 * std::erfc(sigmas[s] / std::sqrt(2.0));
        CAPTURE(sigmas[s]);
        CHECK(beyond[s] > 0);
        CHECK(std::abs(beyond[s] - expected) < 4 * std::sqrt(expected));
    }
    CHECK(channel.sample_index() == 1'000'000'000);
    CHECK(unitarity_error(channel.jones()) < 1e-14);
    outputs last(chunk);
    last.pass(channel, 0, chunk);
    for (size_t k = 0; k < chunk; ++k) {
        REQUIRE(unitarity_error(&last.jones[4 * k]) < 1e-6);
    }
}

TEST_CASE("parameters and snapshots that name no frequency offset have none")
{
    const kernel::channel::parameters params{ 1.0, 1e-3, 1e-4, 0.1 };
    kernel::channel restored({ params, 3, false, 0, 0, 0.0, { 1, 0, 0, 0 }, 0.0 });
    kernel::channel made(1.0, 1e-3, 1e-4, 0.1, 3, false);
    outputs one(700);
    outputs other(700);
    one.pass(restored, 0, 700);
    other.pass(made, 0, 700);
    CHECK(one == other);
    CHECK(restored.freq_offset() == 0.0);
}

TEST_CASE("a frequency offset's phase is exact after 1e10 samples")
{
    on_every_target([] {
        // 1e10 leaves 4 after division by 7, so the phase is 12/7 turns.
        auto saved = kernel::channel(7.0, 0.0, 0.0, 0.0, 0, false, 3.0).save();
        saved.sample_index = saved.anchor_index = 10'000'000'000 - 1000;
        kernel::channel channel(saved);
        outputs streams(1001);
        streams.pass(channel, 0, 1000);
        const double expected = -4 * std::acos(-1.0) / 7;
        CHECK(std::abs(channel.phase() - expected) < 1e-14);
        streams.pass(channel, 1000, 1);
        CHECK(std::abs(streams.phase.back() - expected) < 1e-6);
    });
}
