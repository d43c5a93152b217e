// SPDX-License-Identifier: GPL-3.0-or-later
#include "supervised_loop.h"

#include "kernel/receiver/training/frame_traits.h"

#include <utility>

namespace gr::poldrift::kernel {
namespace {

using input = sightings::input;
using symbols = sightings::symbols;
using kept_taps = sightings::kept_taps;
using state = receiver_state;
using teacher = adaptive_butterfly::teacher;

// Taps that have had a lock need show only that the signal is theirs.
constexpr size_t symbols_for_proven_taps = 256;
// Each new start is another chance for a false fit to pass, so each refusal asks for one
// more pass in a row, up to this many.
constexpr size_t most_refusals = 8;
// Acquisition and the checks take half as long as all the rest. After so many blocks with
// no lock, they work in only one window of four.
constexpr size_t eager_blocks = 4096;
// Halfway from an even mix of two streams, at 0.5, to one stream at an SNR of 7 dB.
constexpr float open_eye = 0.4F;
// Four standard errors of a window's blur, which a gap raises to 1.
constexpr float blur_of_a_gap = 0.2F;

symbols judge_frame(const frame_follower& follower)
{
    if (!follower.settled()) {
        return symbols::pending;
    }
    return follower.is_clear() ? symbols::right : symbols::poor;
}

} // namespace

supervised_loop::supervised_loop(const alphabet& points, butterfly shape, place where)
    : equalizer(points, std::move(shape), where == place::in_a_receiver),
      feedback(points,
               where == place::alone
                   ? decision_feedback::taps_follow::all_but_phases
                   : decision_feedback::taps_follow::neither_phases_nor_polarization),
      d_place(where),
      d_keeper(equalizer.filters),
      d_checks(points, equalizer.filters.num_taps / equalizer.filters.sps)
{
    reset();
}

void supervised_loop::reset()
{
    d_supervisor = {};
    d_refusals = d_fruitless_blocks = 0;
    equalizer.reset();
    feedback.reset();
    forget_taps();
}

void supervised_loop::set_frame(const frame& known, int64_t delay)
{
    feedback.tracker.framed.emplace(known, feedback.tracker.points());
    d_search.emplace(known, feedback.tracker.points(), delay);
    equalizer.longest_training = longest_run(known);
}

void supervised_loop::set_taps(const std::vector<sample>& taps)
{
    equalizer.set_taps(taps);
    d_supervisor.take_over();
    forget_taps();
}

void supervised_loop::forget_taps()
{
    check_again();
    feedback.tracker.unlock();
    feedback.tracker.known().forget_matches();
}

void supervised_loop::check_again()
{
    d_keeper.forget();
    doubt_symbols();
}

void supervised_loop::doubt_symbols()
{
    d_checks.reset();
    d_passes = 0;
    d_verdict = symbols::pending;
}

schedule supervised_loop::present_schedule() const
{
    using namespace schedules;
    if (d_search) {
        return of(framed, d_search->symbols() / (window_blocks * block_symbols));
    }
    if (const size_t period = equalizer.period(); period > 0) {
        return of(pattern, period / 128);
    }
    if (!equalizer.criterion.can_start()) {
        return feedback.tracker.known().is_set() ? of(gaussian_with_training)
                                                 : of(gaussian);
    }
    if (d_place == place::alone) {
        return of(data_alone);
    }
    return equalizer.criterion.is_dense() ? of(dense_data) : of(data);
}

teacher supervised_loop::best_teacher(bool tracked, const schedule& steps) const
{
    if (d_supervisor.state() == state::holding) {
        return teacher::nobody;
    }
    if (tracked && feedback.has_errors()) {
        return teacher::decisions;
    }
    return d_supervisor.step(steps).half_width > 0 ? teacher::moduli : teacher::nobody;
}

bool supervised_loop::finish_block(bool tracked, surroundings around)
{
    const state before = d_supervisor.state();
    const schedule steps = present_schedule();
    sightings seen;
    // Training may have another power than the data.
    const bool is_training = d_search && feedback.following() &&
                             __builtin_popcount(feedback.tracked().known) > 16;
    seen.signal = is_training
                      ? input::data
                      : equalizer.measure_input(tracked && !d_search && feedback.fits());
    if (seen.signal == input::disturbed && d_keeper.has_checkpoint()) {
        d_keeper.restore(equalizer.filters, equalizer.input_power());
    }
    const bool is_data = seen.signal == input::data;
    seen.signal = std::min(seen.signal, around.signal);

    kept_taps kept = kept_taps::unjudged;
    d_teacher = teacher::nobody;
    if (is_data && before != state::searching) {
        d_teacher = best_teacher(tracked, steps);
        if (const auto window =
                equalizer.learn(d_teacher, tracked ? &feedback : nullptr)) {
            kept = review(*window, tracked && feedback.following(), seen.signal);
        }
    }
    seen.kept = d_keeper.has_checkpoint() ? kept : kept_taps::none;

    if (tracked && feedback.following()) {
        const std::optional<frame_follower>& frames = feedback.tracker.framed;
        seen.outputs = std::min(frames ? judge_frame(*frames) : judge_decisions(is_data),
                                around.at_best);
    } else {
        doubt_symbols();
        seen.outputs = judge_moduli(tracked);
    }
    seen.hopeful = d_search ? feedback.following()
                            : equalizer.criterion.now.blur < open_eye ||
                                  feedback.tracker.known().matches() > 0;
    if (equalizer.step_size == 0 && before != state::searching) {
        seen.signal = std::min(seen.signal, input::idle);
    }

    const bool starts = d_supervisor.advance(seen, steps);
    obey_supervisor(before, starts, steps);
    search_for_frame(seen, around, starts);
    feedback.tracker.allow_dark(equalizer.has_dark_output());
    const bool begins_anew =
        d_supervisor.state() == state::locked || around.signal == input::absent;
    d_fruitless_blocks = begins_anew ? 0 : d_fruitless_blocks + 1;
    feedback.tracker.rest_acquisition(around.signal == input::absent || rests());
    equalizer.next_block();
    return starts;
}

bool supervised_loop::rests() const
{
    return d_fruitless_blocks > eager_blocks && d_passes == 0 &&
           d_fruitless_blocks / window_blocks % 4 != 0;
}

void supervised_loop::obey_supervisor(state before, bool starts, const schedule& steps)
{
    if (starts) {
        equalizer.start(d_supervisor.step(steps));
        forget_taps();
    } else if (d_supervisor.state() == state::holding && before != state::holding) {
        d_keeper.begin_gap();
        doubt_symbols();
        equalizer.pause();
    } else if (d_supervisor.state() == state::searching) {
        d_keeper.forget();
    } else if (d_supervisor.state() == state::locked) {
        d_refusals = 0;
    }
}

//! A search also runs beside taps that have lost their lock, since samples may have been
//! lost.
void supervised_loop::search_for_frame(const sightings& seen,
                                       const surroundings& around,
                                       bool starts)
{
    if (!d_search || !feedback.tracker.framed) {
        return;
    }
    const frame_follower& follower = *feedback.tracker.framed;
    const bool is_fine =
        seen.outputs == symbols::pending || seen.outputs == symbols::right;
    if (starts || (d_supervisor.proven() && !is_fine)) {
        d_search->begin();
    } else if (is_fine) {
        d_search->cancel();
    }
    if (seen.signal < input::idle || around.signal < input::data) {
        d_search->interrupt();
    } else if (const auto found =
                   d_search->observe(equalizer.filters,
                                     follower.index - int64_t{ block_symbols },
                                     around.tuned,
                                     follower.place())) {
        equalizer.start({ "found frame", start_step::taps::kept, 0, 0, 0 });
        d_supervisor.take_over();
        forget_taps();
        feedback.tracker.start_on_frame(found->place, found->frequency);
    }
}

kept_taps supervised_loop::review_held(const output_statistics& window)
{
    if (d_search) {
        return d_keeper.hold(
            equalizer.filters, window, 2 * present_schedule().at(0).windows);
    }
    const kept_taps kept =
        d_keeper.review(equalizer.filters, window, d_place != place::alone);
    if (kept == kept_taps::fit) {
        equalizer.criterion.resume(d_keeper.last_good().progress, window);
    }
    // Alone, the taps follow the drift themselves, so a misfit may be a mere lag. They
    // get a try of their own, since a new start could swap the streams.
    return d_place == place::alone && kept == kept_taps::do_not_fit ? kept_taps::fit
                                                                    : kept;
}

kept_taps
supervised_loop::review(const output_statistics& window, bool following, input& signal)
{
    const state now = d_supervisor.state();
    if (++d_windows % 64 == 0 || now != state::locked) {
        equalizer.listen_for_pattern();
    }
    if (now == state::holding) {
        return signal == input::data && d_keeper.has_checkpoint() ? review_held(window)
                                                                  : kept_taps::unjudged;
    }
    // Outputs 10 dB too weak or 13 dB too strong have diverged. A gap shows as a rise in
    // blur.
    const float power = window.total_power();
    const bool is_sane = power > 0.1F && power < 40.0F;
    if (!is_sane || (d_keeper.has_checkpoint() && !following &&
                     window.pooled_blur() >
                         d_keeper.last_good().outputs.pooled_blur() + blur_of_a_gap &&
                     now == state::locked)) {
        if (d_keeper.has_checkpoint() && d_supervisor.proven()) {
            d_keeper.restore(equalizer.filters, equalizer.input_power());
        } else {
            d_keeper.forget();
        }
        signal = std::min(signal, input::disturbed);
        return kept_taps::unjudged;
    }
    // Once all is well, an occasional look for outputs that are alike is enough.
    const bool looks = !d_search && (now != state::locked || d_windows % 8 == 0);
    if (d_search && !following) { // the moduli have nothing to add to known symbols
        return kept_taps::unjudged;
    }
    if (equalizer.review(window, following ? &feedback : nullptr, looks)) {
        forget_taps();
    } else if (now == state::locked || (following && equalizer.period() == 0)) {
        d_keeper.save(
            equalizer.filters, equalizer.input_power(), window, equalizer.criterion.now);
    }
    return kept_taps::unjudged;
}

void supervised_loop::check_symbols()
{
    const symbols found =
        d_checks.judge(feedback.tracker.points(), equalizer.true_period());
    d_passes = found == symbols::right ? d_passes + 1 : 0;
    d_refusals =
        std::min(d_refusals + (found == symbols::foreign ? 1 : 0), most_refusals);
    // One pass after a poor one may be chance.
    const bool is_sure = d_passes > d_refusals && d_verdict != symbols::poor;
    d_verdict = found == symbols::right && !is_sure ? symbols::pending : found;
    d_checks.reset();
}

//! Drift blurs the moduli now and then, and taps that were held would only fall behind
//! it.
symbols supervised_loop::judge_moduli(bool tracked) const
{
    if (equalizer.moduli_suffice()) {
        return symbols::right;
    }
    const bool lags =
        !tracked && d_supervisor.proven() && equalizer.criterion.now.blur < open_eye;
    return lags ? symbols::pending : symbols::unseen;
}

symbols supervised_loop::judge_decisions(bool is_data)
{
    const block_tracker& tracker = feedback.tracker;
    if (tracker.age() < block_symbols && d_supervisor.state() != state::locked) {
        doubt_symbols(); // it has found a better estimate, so the earlier one was false
    }
    // Until the lock, the taps may still slide from a poor fit to a false one.
    if (is_data && !rests() && (d_verdict != symbols::right || !d_supervisor.proven())) {
        d_checks.observe(feedback.tracked(), tracker.points(), equalizer.filters);
        if (d_checks.symbols() >= (d_supervisor.proven() ? symbols_for_proven_taps
                                                         : symbol_checks::most_symbols) &&
            equalizer.knows_period()) {
            check_symbols();
        }
    }
    if (d_verdict != symbols::right) {
        return d_verdict;
    }
    const std::optional<bool> fits = equalizer.fits_pattern(feedback);
    if (!fits) {
        return d_supervisor.proven() ? symbols::right : symbols::pending;
    }
    return *fits && tracker.lock().locked() ? symbols::right : symbols::poor;
}

} // namespace gr::poldrift::kernel
