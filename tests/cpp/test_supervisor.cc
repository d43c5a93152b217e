// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receiver/common/planes.h"
#include "kernel/receiver/supervisor/supervisor.h"

#include <doctest/doctest.h>

#include <random>

using namespace gr::poldrift;
using namespace gr::poldrift::kernel;

namespace {

using state = receiver_state;
using input = sightings::input;
using symbols = sightings::symbols;
using kept = sightings::kept_taps;

supervisor in(state wanted)
{
    supervisor one;
    for (const sightings& seen :
         { sightings{},
           sightings{ input::data, symbols::pending },
           sightings{ input::data, symbols::right },
           sightings{ input::data, symbols::unseen, kept::unjudged } }) {
        if (one.told().state != wanted) {
            one.review(seen);
        }
    }
    REQUIRE(one.told().state == wanted);
    return one;
}

//! Until the taps start anew, or 1,000 if they never do.
size_t windows_until_restart(supervisor& one, sightings seen)
{
    seen.has_changed = true; // so that it does not doze
    size_t blocks = 0;
    while (blocks < 1000 * window_blocks && !one.review(seen).start.has_value()) {
        ++blocks;
    }
    return blocks / window_blocks;
}

} // namespace

TEST_CASE("the supervisor moves as its table says")
{
    struct move {
        state from;
        sightings seen;
        state to;
        bool starts = false;
    };
    const std::vector<move> moves{
        { state::searching, { input::absent }, state::searching },
        { state::searching, { input::idle, symbols::right }, state::searching },
        { state::searching, { input::data, symbols::right }, state::starting, true },
        { state::starting, {}, state::starting },
        { state::starting, { input::data, symbols::pending }, state::verifying },
        { state::starting, { input::absent }, state::searching },
        { state::verifying, { input::data, symbols::poor }, state::verifying },
        { state::verifying, { input::data, symbols::right }, state::locked },
        { state::verifying, { input::data, symbols::foreign }, state::starting, true },
        { state::verifying, {}, state::starting },
        { state::locked, { input::idle, symbols::right }, state::locked },
        { state::locked, { input::data, symbols::poor }, state::verifying },
        { state::locked, { input::data, symbols::foreign }, state::verifying },
        { state::locked,
          { input::data, symbols::unseen, kept::unjudged },
          state::holding },
        { state::locked,
          { input::absent, symbols::right, kept::unjudged },
          state::holding },
        { state::locked, { input::disturbed, symbols::right }, state::searching },
        { state::holding,
          { input::data, symbols::unseen, kept::unjudged },
          state::holding },
        { state::holding,
          { input::data, symbols::pending, kept::unjudged },
          state::verifying },
        { state::holding, { input::data, symbols::unseen, kept::fit }, state::starting },
        { state::holding,
          { input::data, symbols::unseen, kept::do_not_fit },
          state::searching },
    };
    for (size_t row = 0; row < moves.size(); ++row) {
        CAPTURE(row);
        supervisor one = in(moves[row].from);
        CHECK(one.review(moves[row].seen).start.has_value() == moves[row].starts);
        CHECK(one.told().state == moves[row].to);
    }
}

TEST_CASE("each start gets twice the time of the last, until there has been a lock")
{
    supervisor one = in(state::starting);
    for (const size_t windows : { 32, 64, 128, 256, 256 }) {
        CHECK(windows_until_restart(one, {}) == windows);
    }
    one.review({ input::data, symbols::right });
    CHECK(windows_until_restart(one, {}) == 12);
    CHECK(windows_until_restart(one, {}) == 32);
}

TEST_CASE("hope gives a step more time, and idle input takes none")
{
    supervisor one = in(state::starting);
    CHECK(windows_until_restart(one, { input::idle }) == 1000);
    CHECK(windows_until_restart(
              one, { input::data, symbols::unseen, kept::none, true }) == 48);
}

TEST_CASE("long without a lock it dozes for most of the time, until the input changes")
{
    supervisor one = in(state::starting);
    size_t dozing = 0;
    for (size_t k = 0; k < 4096 + 10 * 4096 - 1; ++k) {
        dozing += one.review({}).dozes ? 1 : 0;
        REQUIRE((k > 4096 || dozing == 0));
    }
    CHECK(dozing == doctest::Approx(10 * 4096 * 7 / 8.0).epsilon(0.001));
    sightings changed;
    changed.has_changed = true;
    CHECK(!one.review(changed).dozes);
}

TEST_CASE("only right symbols with a clock are a lock, whatever came before")
{
    std::mt19937 generator(1);
    supervisor one;
    size_t locks = 0;
    for (size_t k = 0; k < 20'000; ++k) {
        const sightings seen{ static_cast<input>(generator() % 4),
                              static_cast<symbols>(generator() % 5),
                              static_cast<kept>(generator() % 4) };
        one.review(seen);
        if (one.told().state == state::locked) {
            ++locks;
            REQUIRE((seen.outputs == symbols::right && seen.signal >= input::idle));
        }
    }
    CHECK(locks > 500);
}
