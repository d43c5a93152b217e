// SPDX-License-Identifier: GPL-3.0-or-later
#include "supervisor.h"

#include "kernel/receiver/common/planes.h"

#include <algorithm>
#include <array>
#include <optional>

namespace gr::poldrift::kernel {
namespace {

using input = sightings::input;
using symbols = sightings::symbols;
using kept_taps = sightings::kept_taps;

// Taps that nearly fit need no longer than the fall of the blind step takes to tell.
constexpr size_t windows_for_old_taps = 12;
// Decisions may yet mend a poor fit, and a pattern's takes two windows to judge.
constexpr size_t windows_for_decisions = 4;

// By then the taps and their steps have nearly settled, and then only one window of
// the tracker's in a few is learnt from. That is a prime, to cover a repeating pattern.
constexpr size_t settling_blocks = 1024;
constexpr size_t alert_blocks = 64;
constexpr size_t resting_period = 7;
// A try at a lock takes up to six times as long as having one. After so many blocks with
// no lock and no change, it tries in one stretch of eight. Dense points can take far
// longer to start.
constexpr size_t eager_blocks = 4096;
constexpr size_t stretch_blocks = 512;

constexpr auto kept = start_step::taps::kept;
constexpr auto centre = start_step::taps::one_at_centre;
constexpr auto between = start_step::taps::one_between_samples;
constexpr float wide = start_step::wide;
constexpr size_t for_ever = size_t{ 1 } << 48;

// The times are about twice those of the slowest starts that succeed: bench/locks.py.
constexpr std::array data{ start_step{ centre, wide, 32, 48 } };
// A long pattern's bits tie symbols together that are a few apart. That misleads the
// moduli too far for points as close as 64-QAM's, unless the taps cannot reach them.
constexpr std::array close_data{ start_step{ centre, wide, 32, 48 },
                                 start_step{ centre, 1.2F, 6, 16 },
                                 start_step{ between, 0.7F, 4, 12 } };
constexpr std::array dense_data{ start_step{ centre, wide, 64, 256 } };

// An equalizer on its own may be of use with no lock, so it never gives up an open eye.
constexpr std::array data_alone{ start_step{ centre, wide, 128, for_ever } };

// Fewer taps find less to fit in a short pattern, and the tracker needs only a rough
// start.
constexpr std::array pattern{
    start_step{ centre, wide, 3, 3 },  start_step{ centre, 0.7F, 4, 4 },
    start_step{ between, 0.1F, 2, 2 }, start_step{ centre, 1.2F, 5, 5 },
    start_step{ between, 0.4F, 3, 3 }, start_step{ centre, 1.8F, 8, 8 }
};

// In nearly Gaussian points the moduli can find little. They would spoil a channel that
// is mild enough for the tracker alone, or undo what training gave.
constexpr std::array gaussian{ start_step{ centre, 0, 16, 16 },
                               start_step{ kept, wide, 112, 240 } };
constexpr std::array gaussian_with_training{ start_step{ centre, 0, 16, 128 } };

// The search for a frame sets the taps.
constexpr std::array framed{ start_step{ centre, 0, 2, 24 } };

//! Later rounds through the \p steps take the other sample, and are up to 8 times as
//! long.
template <size_t Count>
start_step step_of(const std::array<start_step, Count>& steps,
                   size_t attempt,
                   size_t extra_windows = 0)
{
    const size_t round = attempt / Count;
    start_step step = steps[attempt % Count];
    if (round % 2 == 1 && step.from != kept) {
        step.from = step.from == centre ? between : centre;
    }
    const size_t doublings = std::min<size_t>(round, 3);
    step.windows = (step.windows + extra_windows) << doublings;
    step.hopeful_windows = (step.hopeful_windows + extra_windows) << doublings;
    return step;
}

start_step scheduled(start_kind kind, size_t period, size_t attempt)
{
    if (period > 0) {
        return step_of(pattern, attempt, period / 128);
    }
    switch (kind) {
    case start_kind::close_data:
        return step_of(close_data, attempt);
    case start_kind::dense_data:
        return step_of(dense_data, attempt);
    case start_kind::data_alone:
        return step_of(data_alone, attempt);
    case start_kind::gaussian:
        return step_of(gaussian, attempt);
    case start_kind::gaussian_with_training:
        return step_of(gaussian_with_training, attempt);
    case start_kind::frames:
        return step_of(framed, attempt);
    default:
        return step_of(data, attempt);
    }
}

} // namespace

const orders& supervisor::review(const sightings& seen)
{
    const receiver_state before = d_told.state;
    const bool starts = advance(seen);
    d_told.is_proven = d_origin == origin::proven;
    d_told.pauses = d_told.state == receiver_state::holding && before != d_told.state;
    d_told.forgets = starts || seen.has_moved;
    d_told.start.reset();
    if (!d_told.is_calm || d_told.state != receiver_state::locked) {
        const start_step now = step(seen.period);
        d_told.start = starts ? std::optional(now) : std::nullopt;
        d_told.by_moduli = now.half_width > 0;
    }
    set_pace(seen);
    return d_told;
}

void supervisor::set_pace(const sightings& seen)
{
    const bool is_locked = d_told.state == receiver_state::locked;
    d_locked_blocks =
        seen.outputs != symbols::unseen ? d_locked_blocks + (is_locked ? 1 : 0) : 0;
    d_quiet_blocks = is_locked && seen.fits ? d_quiet_blocks + 1 : 0;
    d_told.is_calm = d_locked_blocks > settling_blocks && d_quiet_blocks > alert_blocks;
    d_told.rests = d_told.is_calm && d_quiet_blocks / 4 % resting_period != 0;

    const size_t eager =
        eager_blocks *
        (d_kind <= start_kind::close_data || d_kind == start_kind::frames ? 1 : 4);
    d_fruitless_blocks = is_locked || seen.has_changed ? 0 : d_fruitless_blocks + 1;
    d_told.dozes = d_fruitless_blocks > eager &&
                   d_fruitless_blocks / stretch_blocks % 8 != 0 &&
                   (!d_told.is_proven || seen.outputs == symbols::unseen);
    d_told.is_fruitless = d_told.dozes || seen.signal == input::absent;
}

bool supervisor::advance(const sightings& seen)
{
    using state = receiver_state;
    const bool needs_clock = !seen.is_sure && d_origin != origin::given;
    if ((seen.signal == input::absent && needs_clock) ||
        seen.signal == input::disturbed) {
        d_told.state = seen.kept == kept_taps::none ? state::searching : state::holding;
    } else if (d_told.state == state::searching) {
        return seen.signal == input::data && start();
    } else if (seen.outputs == symbols::right) {
        d_told.state = state::locked;
        d_origin = origin::proven;
        d_attempt = d_blocks = 0;
    } else if (seen.outputs != symbols::unseen) {
        d_told.state = state::verifying;
        return seen.outputs != symbols::pending && !d_told.is_proven &&
               go_on_starting(seen);
    } else if (d_told.state == state::holding) {
        if (seen.kept != kept_taps::unjudged) {
            d_told.state =
                seen.kept == kept_taps::fit ? state::starting : state::searching;
        }
    } else if (d_told.state != state::starting && d_told.is_proven &&
               seen.kept != kept_taps::none) {
        d_told.state = state::holding;
    } else {
        d_told.state = state::starting;
        return go_on_starting(seen);
    }
    return false;
}

bool supervisor::go_on_starting(const sightings& seen)
{
    const start_step now = step(seen.period);
    const size_t windows = (seen.hopeful ? now.hopeful_windows : now.windows) +
                           (seen.outputs == symbols::poor ? windows_for_decisions : 0);
    d_blocks += seen.signal != input::idle && !d_told.dozes ? 1 : 0;
    if (d_blocks <= windows * window_blocks && seen.outputs != symbols::foreign) {
        return false;
    }
    d_attempt += d_origin == origin::scheduled ? 1 : 0;
    return start();
}

bool supervisor::start()
{
    d_told.state = receiver_state::starting;
    d_origin = origin::scheduled;
    d_blocks = 0;
    return true;
}

start_step supervisor::step(size_t period) const
{
    start_step now = scheduled(d_kind, period, d_attempt);
    if (d_told.is_proven) {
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
    d_told.by_moduli = step(0).half_width > 0;
    d_told.is_proven = d_told.is_calm = d_told.rests = d_told.dozes = false;
    d_fruitless_blocks = 0;
}

} // namespace gr::poldrift::kernel
