// SPDX-License-Identifier: GPL-3.0-or-later
// Each of the receiver's stages by itself, on blocks that are made here.
#include "kernel/receiver/front_end/front_stage.h"
#include "kernel/receiver/row.h"
#include "kernel/receiver/symbol_queue.h"
#include "targets.h"

#include <gnuradio/poldrift/kernel/constellation.h>

#include <doctest/doctest.h>

#include <random>

using namespace gr::poldrift;
using namespace gr::poldrift::kernel;

namespace {

const alphabet& qam16()
{
    static const alphabet points(gray_points("16qam"));
    return points;
}

//! Random symbols, and noise of a given power.
struct source {
    symbol_pair symbol()
    {
        return { qam16().points()[bits() % 16], qam16().points()[bits() % 16] };
    }
    quad noise(float power)
    {
        return quad{ normal(bits), normal(bits), normal(bits), normal(bits) } *
               std::sqrt(power / 2);
    }

    //! Fills what was sent, and what \p channel makes of each symbol and its index.
    template <typename Channel>
    block next(float noise_power, const Channel& channel)
    {
        block made;
        made.index = std::exchange(index, index + int64_t{ block_symbols });
        for (size_t k = 0; k < block_symbols; ++k) {
            put(made.sent, k, symbol());
            put(made.equalized,
                k,
                symbol_pair(
                    channel(symbol_at(made.sent, k), made.index + static_cast<int64_t>(k))
                        .parts +
                    noise(noise_power)));
        }
        made.inputs = made.equalized;
        return made;
    }

    std::mt19937 bits{ 1 };
    std::normal_distribution<float> normal;
    int64_t index = 0;
};

const auto unchanged = [](const symbol_pair& sent, int64_t /*index*/) { return sent; };

//! Per stream.
float mean_error(const planar_block& got, const planar_block& wanted)
{
    float sum = 0;
    for (size_t k = 0; k < block_symbols; ++k) {
        sum += power(symbol_pair(symbol_at(got, k).parts - symbol_at(wanted, k).parts));
    }
    return sum / (2 * block_symbols);
}

//! As a carrier stage with nothing to correct would leave it.
void decide_as_it_is(block& made)
{
    made.got = made.equalized;
    made.carrier.re.fill(1);
    made.columns.fill(quad{ 1, 0, 0, 0 });
    for (size_t k = 0; k < block_symbols; ++k) {
        put(made.decided,
            k,
            (made.known >> k & 1U) != 0 ? symbol_at(made.sent, k)
                                        : qam16().nearest(symbol_at(made.got, k)));
    }
    made.error = quad{} + mean_error(made.got, made.decided);
}

} // namespace

TEST_CASE("the front end shows the same samples when they are read again")
{
    source random;
    std::vector<sample> x(20'000);
    std::generate(x.begin(), x.end(), [&] { return random.symbol().x(); });
    front_stage front({ 2.5, 1, 0.2, 0, 1550e-9, 0.05, false });
    front.take(x.data(), x.data(), x.size());
    fft_buffer first(4096 + widest_vector);
    fft_buffer again(first);
    fft_buffer unused(first);
    front.read(3000, 4096, first.data(), unused.data());
    for (int64_t part = 4096 - 64; part >= 0; part -= 64) {
        std::array<sample, 64 + widest_vector> piece;
        front.read(3000 + part, 64, piece.data(), unused.data());
        std::copy_n(piece.begin(), 64, &again[part]);
    }
    CHECK(std::norm(first[100]) > 0);
    CHECK(std::equal(first.begin(), first.begin() + 4096, again.begin()));
    CHECK(front.reader().sample_of(static_cast<int64_t>(front.reader().delay()) + 800) ==
          doctest::Approx(1000));
}

TEST_CASE("the equalizer learns a mix and an echo from the errors that it is handed")
{
    on_every_target([] {
        source random;
        equalizer_stage stage(qam16(), { 9, 1, 2e-3, true });
        orders told;
        told.state = receiver_state::locked;
        finding found;
        found.is_following = found.is_clear = true;
        const unitary mix(jones_matrix{ 0.8, -0.6, 0.6, 0.8 });
        std::vector<symbol_pair> sent(5);
        block made;
        for (int count = 0; count < 400; ++count) {
            for (size_t k = 0; k < block_symbols; ++k) {
                sent.push_back(random.symbol());
                const symbol_pair got =
                    mix * symbol_pair(sent.back().parts + 0.2F * sent.end()[-2].parts);
                const sample x = got.x();
                const sample y = got.y();
                stage.take(&x, &y, 1);
                put(made.sent, k, sent.end()[-5]);
            }
            stage.filter(made, told);
            made.known = made.trusted = ~0U;
            decide_as_it_is(made);
            stage.learn(made, true, found, told, true);
            stage.next_block();
        }
        CHECK(float{ made.error[0] } < 1e-4F);
    });
}

TEST_CASE(
    "the carrier stage learns a steady turn, whether or not its decisions may be late")
{
    on_every_target([] {
        for (const bool is_settled : { false, true }) {
            source random;
            carrier_stage stage(qam16());
            carrier_estimate estimate;
            estimate.tuned = { 0.02F, 0.02F };
            float error = 0;
            for (int count = 0; count < 1000; ++count) {
                block made =
                    random.next(0.01F, [](const symbol_pair& sent, int64_t index) {
                        const double angle = 2e-4 * static_cast<double>(index);
                        const jones_matrix turn{ std::cos(angle),
                                                 -std::sin(angle),
                                                 std::sin(angle),
                                                 std::cos(angle) };
                        return unitary(scaled(turn, std::polar(1.0, 10 * angle))) * sent;
                    });
                made.is_followed = true;
                stage.track(made, estimate, nullptr, is_settled);
                stage.learn(made, estimate);
                error += count < 500 ? 0 : mean_error(made.got, made.sent) / 500;
            }
            CHECK(float{ estimate.rate[0] } ==
                  doctest::Approx(-2e-3).epsilon(0.02).scale(0));
            CHECK(error < 0.01F * 1.05F); // 32,000 errors give it to 0.6 %
        }
    });
}

TEST_CASE("the polish cancels an image and a bias")
{
    on_every_target([] {
        source random;
        polish_stage stage(qam16());
        const auto faulty = [](const symbol_pair& sent, int64_t /*index*/) {
            return symbol_pair(sent.parts + 0.08F * conjugate(sent.parts) + 0.03F);
        };
        block made = random.next(0, faulty);
        float error = 1;
        for (int count = 0; count < 600; ++count) {
            const block later = random.next(0, faulty);
            planar_block ahead;
            for (size_t k = 0; k < block_symbols; ++k) {
                put(ahead,
                    k,
                    symbol_at((k + image_reach < block_symbols ? made : later).equalized,
                              (k + image_reach) % block_symbols));
            }
            made.is_followed = true;
            stage.foresee(ahead, {}, made, {});
            for (size_t k = 0; k < block_symbols; ++k) {
                put(made.equalized,
                    k,
                    symbol_pair(symbol_at(made.equalized, k).parts +
                                symbol_at(made.added, k).parts));
            }
            decide_as_it_is(made);
            stage.learn(made, true, {});
            error = mean_error(made.got, made.sent);
            made = later;
        }
        CHECK(error < 1e-4F); // from 8e-3
    });
}

TEST_CASE("the blind finder follows the constellation, and says at once when it is gone")
{
    source random;
    blind_finder finder(qam16(), 16, 0);
    carrier_estimate estimate = finder.first_estimate();
    const auto review = [&](float noise, int blocks) {
        for (int count = 0; count < blocks; ++count) {
            block made = random.next(noise, unchanged);
            finder.tell(made, estimate);
            decide_as_it_is(made);
            finder.review(made, estimate, {}, false);
        }
        return finder.found();
    };
    CHECK(!review(0.5F, 100).is_following);
    CHECK((review(0.01F, 40).is_clear && finder.found().fits));
    CHECK(!review(0.5F, 1).fits);
    CHECK(!review(0.5F, 16).is_following);
}

TEST_CASE("the frame finder tells the same symbols forwards and backwards")
{
    frame_finder finder(frame::zr400(), qam16());
    finder.start_at({ 100 });
    carrier_estimate estimate;
    size_t known = 0;
    for (int64_t index = -320; index < 3712 - 320; index += int64_t{ block_symbols }) {
        block forwards{ index, 1 };
        block backwards{ index + int64_t{ block_symbols } - 1, -1 };
        finder.tell(forwards, estimate);
        finder.tell(backwards, estimate);
        for (size_t k = 0; k < block_symbols; ++k) {
            const size_t mirrored = block_symbols - 1 - k;
            REQUIRE((forwards.known >> k & 1U) == (backwards.known >> mirrored & 1U));
            REQUIRE(symbol_at(forwards.sent, k).x() ==
                    symbol_at(backwards.sent, mirrored).x());
        }
        known += __builtin_popcount(forwards.known);
    }
    CHECK(known == frame::zr400().positions().size());
}

TEST_CASE("the queue stops where a lock begins and where a frame starts")
{
    symbol_queue queue(2, 20);
    finished_block& locked = queue.at(0);
    locked.state = receiver_state::locked;
    locked.lock_begins = 5;
    locked.framed_at = 8;
    locked.symbols[0].re.fill(1);
    std::vector<sample> x(96);
    std::vector<sample> y(96);
    std::vector<float> flags(96);
    symbol_sink sink{ x.data(), y.data(), nullptr, flags.data(), 96 };
    std::vector<int64_t> stops;
    while (queue.next() < 32) {
        queue.release(32, sink);
        stops.push_back(queue.next());
    }
    CHECK(std::vector(stops.end() - 4, stops.end()) ==
          std::vector<int64_t>{ 0, 5, 12, 32 });
    CHECK(std::count(flags.begin(), flags.end(), 1.0F) == 27);
    CHECK(x.back() == sample(2));
}
