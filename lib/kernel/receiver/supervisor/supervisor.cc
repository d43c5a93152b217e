// SPDX-License-Identifier: GPL-3.0-or-later
#include "supervisor.h"

#include "kernel/receiver/common/block.h"

namespace gr::poldrift::kernel {
namespace {

using input = sightings::input;
using symbols = sightings::symbols;
using kept_taps = sightings::kept_taps;

// Taps that nearly fit need no longer than the fall of the blind step takes to tell.
constexpr size_t windows_for_old_taps = 12;
// Decisions may yet mend a poor fit, and a pattern's takes two windows to judge.
constexpr size_t windows_for_decisions = 4;

} // namespace

bool supervisor::advance(const sightings& seen, const schedule& steps)
{
    using state = receiver_state;
    if (seen.signal == input::absent || seen.signal == input::disturbed) {
        d_state = seen.kept == kept_taps::none ? state::searching : state::holding;
    } else if (d_state == state::searching) {
        return seen.signal == input::data && start();
    } else if (seen.outputs == symbols::right) {
        d_state = state::locked;
        d_origin = origin::proven;
        d_attempt = d_blocks = 0;
    } else if (seen.outputs != symbols::unseen) {
        d_state = state::verifying;
        return seen.outputs != symbols::pending && !proven() &&
               go_on_starting(seen, steps);
    } else if (d_state == state::holding) {
        if (seen.kept != kept_taps::unjudged) {
            d_state = seen.kept == kept_taps::fit ? state::starting : state::searching;
        }
    } else if (d_state != state::starting && proven() && seen.kept != kept_taps::none) {
        d_state = state::holding;
    } else {
        d_state = state::starting;
        return go_on_starting(seen, steps);
    }
    return false;
}

bool supervisor::go_on_starting(const sightings& seen, const schedule& steps)
{
    const start_step now = step(steps);
    const size_t windows = (seen.hopeful ? now.hopeful_windows : now.windows) +
                           (seen.outputs == symbols::poor ? windows_for_decisions : 0);
    d_blocks += seen.signal == input::data ? 1 : 0;
    if (d_blocks <= windows * window_blocks && seen.outputs != symbols::foreign) {
        return false;
    }
    d_attempt += d_origin == origin::scheduled ? 1 : 0;
    return start();
}

bool supervisor::start()
{
    d_state = receiver_state::starting;
    d_origin = origin::scheduled;
    d_blocks = 0;
    return true;
}

start_step supervisor::step(const schedule& steps) const
{
    start_step now = steps.at(d_attempt);
    if (proven()) {
        now.windows = windows_for_old_taps;
    } else if (d_origin == origin::given) {
        now.windows = now.hopeful_windows;
    }
    return now;
}

void supervisor::take_over()
{
    start();
    d_origin = origin::given;
}

} // namespace gr::poldrift::kernel
