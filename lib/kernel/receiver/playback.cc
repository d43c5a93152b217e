// SPDX-License-Identifier: GPL-3.0-or-later
#include "playback.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <utility>

namespace gr::poldrift::kernel {
namespace {

constexpr auto block_length = int64_t{ block_symbols };
constexpr size_t block_samples = 2 * block_symbols;

constexpr int64_t least_hold_for_frames = 1 << 16;
constexpr int64_t hold_after_rewind = 1 << 14;
// The taps learn from so many blocks, unless the signal ends, before they are taken back.
constexpr int64_t blocks_before_turning = 64;
// Going back ends after so many that do not fit.
constexpr int64_t most_misfits = 16;
constexpr int most_turns = 3;
// With a clock and no change, one search of so many is made.
constexpr int64_t idle_searches = 4;

constexpr int64_t piece_symbols = 1024;
// The front end hears of the residual frequency after each piece. With one piece's
// delay, this share is the largest that does not overshoot.
constexpr double handed_back = 0.25;
// The tracker hears of it up to a block early, which then costs 0.1 rad, and no slip.
constexpr double largest_nudge = 5e-4;
// Over this many pieces, lasers of 1 MHz at 60 GBd give their offset to 0.5 MHz.
constexpr double averaged_pieces = 32;

} // namespace

playback::playback(const alphabet& points,
                   size_t num_taps,
                   const front_settings& given,
                   const frame* known)
    : front(given),
      stages(points, { num_taps, 2, std::nullopt, false }, known),
      queue(points.scale(), known != nullptr ? known->length() : 0)
{
    if (known != nullptr) {
        d_search.emplace(*known,
                         points,
                         stages.equalizer().filters(),
                         static_cast<int64_t>(front.reader().delay() / 2));
        d_trusts_line = has_own_line(points, *known);
    }
    set_hold(known != nullptr ? least_hold_for_frames : 0);
}

void playback::set_hold(size_t symbols)
{
    d_now.hold = std::max(static_cast<int64_t>(symbols), 3 * search_symbols());
    if (!is_holding()) {
        settle();
    }
    // What is held, as much again that arrives meanwhile, and the filters' reach. A blind
    // hold is mostly unused, and takes its memory when it needs it.
    const auto most = static_cast<size_t>(
        2 * std::max(d_search ? d_now.hold : 0, d_now.hold_until) + 4 * piece_symbols);
    front.reserve(2 * most, slice);
    queue.reserve(most + slice);
}

//! In symbols, by which the row's index lags the front end's.
int64_t playback::lag() const
{
    return static_cast<int64_t>(centre_delay(stages.equalizer().filters()) + image_reach);
}

size_t playback::delay() const
{
    return front.reader().delay() / 2 + lag() - symbol_queue::first_index;
}

double playback::frequency() const
{
    return d_now.pieces > 0 ? d_now.mean_frequency
                            : front.report().frequency +
                                  (stages.found().is_following ? stages.frequency() : 0);
}

bool playback::is_overdue() const
{
    return due_end() - queue.next() >
           2 * std::max(d_now.hold, d_now.hold_until) + piece_symbols;
}

size_t playback::advance(bool has_ended)
{
    if (d_search &&
        (d_search->needs() != frame_search::need::nothing || begin_search(has_ended))) {
        return search();
    }
    const bool is_backwards = stages.direction() < 0;
    if (2 * (d_now.index + block_length - (is_backwards ? 2 * lag() : 0)) <=
        front.due()) {
        is_backwards ? step_backwards() : step_forwards();
        return 1;
    }
    if (has_ended && !is_backwards && d_now.marked) {
        turn_round();
        return 1;
    }
    if (has_ended) {
        settle();
    }
    return 0;
}

void playback::step_forwards()
{
    const int64_t index = std::exchange(d_now.index, d_now.index + block_length);
    const receiver_state before = stages.told().state;
    if (index == newest()) {
        front.read_on(block_samples,
                      d_x.data(),
                      d_y.data(),
                      { before == receiver_state::locked,
                        d_search.has_value(),
                        stages.told().dozes ||
                            (stages.told().is_calm && stages.equalizer().stands_still()),
                        d_trusts_line,
                        stages.found().is_following });
    } else {
        front.read(2 * index, block_samples, d_x.data(), d_y.data());
    }
    stages.equalizer().take(d_x.data(), d_y.data(), block_samples);
    const bool coasts = d_now.coasting > 0;
    if (coasts) {
        stages.coast(index);
    } else if (d_now.index == newest()) {
        stages.step(index, front.report());
    } else {
        front_report earlier = front.report();
        earlier.is_broken = false;
        stages.step(index, earlier);
    }

    if (const std::optional<int64_t> waiting =
            std::exchange(d_now.unfinished, std::nullopt)) {
        finished_block& done = queue.at(*waiting);
        done.symbols = stages.finished().got;
        done.columns = stages.finished().columns;
    }
    d_now.coasting -= coasts ? 1 : 0;
    if (index >= d_now.final && (d_now.coasting == 0 || d_now.index == newest())) {
        note_block(index);
    }
    if (!coasts) {
        if (stages.has_data()) {
            d_now.last_data = std::max(index, d_now.last_data);
        }
        if (stages.told().state == receiver_state::locked || stages.seen().has_changed) {
            d_now.last_change = std::max(index, d_now.last_change);
        }
        steer_front(before);
        decide_what_is_final(index);
    }
}

void playback::note_block(int64_t index)
{
    finished_block& noted = queue.at(index);
    d_now.unfinished = index;
    noted.taps_column = stages.equalizer().rotation().column();
    noted.noise = stages.noise();
    noted.lit = stages.lit();
    // The inverse of the dispersion delays a carrier that is off 0 Hz.
    const double late =
        front.plan().spread * front.report().frequency * front.plan().ratio;
    noted.sample = front.reader().sample_of(2 * (index - lag())) - late;
    noted.state = stages.told().state;
    noted.has_signal =
        d_now.index == newest() ? front.report().sees_clock : noted.has_signal;
    const frame_finder* const frames = stages.frames();
    if (const auto place = frames != nullptr ? frames->place() : std::nullopt) {
        const auto length = static_cast<int64_t>(frames->layout().length());
        noted.framed_at = index + length - (place->origin % length + length) % length;
        noted.mirrored = place->mirrored;
    }
    // Between two locks there is always a symbol with none, since they may differ by a
    // turn.
    const bool joins = d_now.coasting == 0 && std::exchange(d_now.joins, false);
    noted.lock_begins =
        joins ? queue.frame_start_in(noted).value_or(d_search ? block_symbols : 1) : 0;
    noted.lock_ends = block_symbols;
}

void playback::steer_front(receiver_state before)
{
    const receiver_state now = stages.told().state;
    const sightings& seen = stages.seen();
    if ((before == receiver_state::holding ||
         seen.outputs == sightings::symbols::foreign) &&
        now <= receiver_state::starting) {
        front.search_carrier();
    }
    if (d_now.index % piece_symbols != 0) {
        return;
    }
    // The carrier stage alone could not follow lasers that wander far.
    if (!stages.found().fits) {
        d_now.pieces = stages.found().is_following ? d_now.pieces : 0;
        return;
    }
    d_now.pieces =
        now == receiver_state::locked ? std::min(d_now.pieces + 1, averaged_pieces) : 1;
    d_now.mean_frequency +=
        (front.report().frequency + stages.frequency() - d_now.mean_frequency) /
        d_now.pieces;
    front.nudge(
        std::clamp(handed_back * stages.frequency(), -largest_nudge, largest_nudge),
        2 * d_now.index);
}

//! The lock has outlasted its signal, which ended in the first block that did not fit.
void playback::end_lock(int64_t index)
{
    for (int64_t doubtful = d_now.final; doubtful < index; doubtful += block_length) {
        finished_block& block = queue.at(doubtful);
        block.lock_ends = doubtful == d_now.final
                              ? queue.frame_start_in(block).value_or(block_symbols)
                              : 0;
    }
    d_now.final = std::max(d_now.final, std::min(d_now.final + block_length, index));
}

void playback::decide_what_is_final(int64_t index)
{
    const finding& found = stages.found();
    const bool is_locked = stages.told().state == receiver_state::locked;
    if (!is_locked && !d_now.has_unlocked && is_holding()) {
        end_lock(index);
    }
    d_now.has_unlocked = is_holding() && (d_now.has_unlocked || !is_locked);

    d_now.turns = index > d_now.turned_at + piece_symbols ? 0 : d_now.turns;
    const bool may_turn = d_now.has_unlocked && d_now.turns < most_turns;
    const sightings::symbols outputs = stages.seen().outputs;
    if (outputs == sightings::symbols::foreign ||
        (outputs == sightings::symbols::poor && !found.is_hopeful)) {
        d_now.marked.reset();
    }
    // A signal may end before it has been checked, and then that goes on backwards.
    const bool is_promising =
        outputs == sightings::symbols::pending && found.is_clear &&
        (found.is_sure || d_now.followed >= blocks_before_turning / 2);
    if (may_turn && (is_locked || is_promising) && found.fits && found.is_judged) {
        stages.mark();
        d_now.marked = index;
    } else if (!is_holding() || (is_locked && found.fits && !d_now.marked)) {
        d_now.final = std::max(d_now.final, d_now.index);
        d_now.search_from = std::max(d_now.search_from, is_locked ? d_now.index : 0);
        d_now.has_unlocked = false;
        d_now.hold_until = 0;
    }
    d_now.followed = found.is_following ? d_now.followed + 1 : 0;
    const int64_t oldest = d_now.index - std::max(d_now.hold, d_now.hold_until) /
                                             block_length * block_length;
    if (d_now.marked && (!found.is_following || *d_now.marked <= oldest + block_length ||
                         (is_locked && d_now.followed >= blocks_before_turning))) {
        turn_round();
        return;
    }
    d_now.final = std::max(d_now.final, oldest);
    d_now.search_from = std::max(d_now.search_from, d_now.final);
    if (index % (8 * block_length) == 0) {
        front.forget_before(
            2 * (d_now.final - 4 * lag() - (stages.blocks_to_fill() + 2) * block_length));
    }
}

//! Goes on from the marked block the other way, once the lines are full.
void playback::turn_round()
{
    const int64_t marked =
        std::exchange(d_now.marked, std::nullopt).value_or(d_now.index);
    const bool goes_back = stages.direction() > 0;
    // On the way back to the newest, one more block has the signal's start in it.
    d_now.coasting = stages.blocks_to_fill() + (goes_back ? 0 : 1);
    d_now.index = marked + d_now.coasting * block_length * stages.direction();
    stages.turn_round(d_now.coasting);
    d_now.unfinished.reset();
    d_now.followed = 0;
    if (goes_back) {
        d_now.marked = marked + block_length;
        d_now.turned_at = std::max(d_now.turned_at, marked);
        ++d_now.turns;
    } else {
        d_now.joins = true;
        d_now.has_unlocked = stages.told().state != receiver_state::locked;
        d_now.final =
            std::max(d_now.final, d_now.has_unlocked ? 0 : marked - block_length);
    }
}

void playback::step_backwards()
{
    const int64_t index = std::exchange(d_now.index, d_now.index - block_length);
    front.read(2 * (index - 2 * lag()) - 1, block_samples, d_x.data(), d_y.data());
    std::reverse(d_x.begin(), d_x.begin() + block_samples);
    std::reverse(d_y.begin(), d_y.begin() + block_samples);
    stages.equalizer().take(d_x.data(), d_y.data(), block_samples);
    if (d_now.coasting > 0) {
        --d_now.coasting;
        stages.coast(index + block_length - 1);
        stages.mark();
        return;
    }
    front_report earlier;
    earlier.frequency = front.report().frequency;
    stages.step(index + block_length - 1, earlier);
    const finding& found = stages.found();
    const receiver_state now = stages.told().state;
    const bool goes_on = found.is_following && (now == receiver_state::locked ||
                                                now == receiver_state::verifying);
    if (goes_on && found.fits && found.is_judged) {
        stages.mark();
        d_now.marked = index;
    }
    d_now.followed = found.fits ? 0 : d_now.followed + 1;
    if (!goes_on || d_now.followed > most_misfits || d_now.index <= d_now.final) {
        turn_round();
    }
}

bool playback::begin_search(bool has_ended)
{
    const sightings::symbols outputs = stages.seen().outputs;
    const bool is_busy = outputs >= sightings::symbols::right ||
                         outputs == sightings::symbols::pending || d_now.marked ||
                         d_now.index < newest();
    const int64_t length = search_symbols();
    while (!is_busy && d_search && d_now.search_from < newest() &&
           (has_ended || d_now.search_from + length <= newest())) {
        const int64_t first = std::min(d_now.search_from, newest() - length);
        const bool is_last = has_ended && first + length == newest();
        d_now.search_from = is_last ? newest() : first + length / 2;
        const bool is_worth_it =
            d_now.last_change + 2 * length > first ||
            (front.report().has_clock && ++d_now.skipped % idle_searches == 0);
        if (d_now.last_data >= first && is_worth_it) {
            d_search->begin(first, front.report(), stages.frames()->place(), is_last);
            return true;
        }
        if (d_now.last_data <
            d_now.final) { // no lock will be followed back through silence
            d_now.final = std::max(d_now.final, first);
        }
    }
    return false;
}

size_t playback::search()
{
    frame_search& search = d_search.value(); // NOLINT(bugprone-unchecked-optional-access)
    if (search.needs() == frame_search::need::samples) {
        front.read(search.next_sample(), block_samples, d_x.data(), d_y.data());
        search.take(d_x.data(), d_y.data());
        return 1;
    }
    const size_t cost = search.cost_of_work();
    if (search.needs() == frame_search::need::retuning) {
        const double before = front.report().frequency;
        front.retune_by(search.found().frequency);
        search.retuned_by(front.report().frequency - before);
    } else if (search.work()) {
        stages.start_on(search, front.report().frequency);
        d_now.coasting = stages.blocks_to_fill();
        const int64_t start = std::max(search.found().start + lag(), d_now.final);
        d_now.index = std::min(start / block_length * block_length, newest()) -
                      d_now.coasting * block_length;
        d_now.unfinished.reset();
        d_now.turns = 0;
    }
    return cost;
}

//! Goes on from the newest samples, and leaves all symbols as they are.
void playback::settle()
{
    if (stages.direction() < 0) {
        turn_round();
    }
    if (d_search) {
        d_search->cancel();
    }
    if (d_now.index != newest()) {
        stages.interrupt();
        d_now.unfinished.reset();
    }
    d_now.index = d_now.final = d_now.search_from = newest();
    d_now.coasting = 0;
    d_now.joins = d_now.has_unlocked = false;
    d_now.marked.reset();
}

void playback::change(const front_settings& changed)
{
    if (front.change(changed)) {
        settle();
    }
}

void playback::rewind()
{
    settle();
    stages.rewind(front.rewind());
    queue.restart();
    const int64_t hold = d_now.hold;
    d_now = {};
    // Silence would pass for a change of level.
    d_now.coasting = static_cast<int64_t>(front.reader().delay() / block_samples);
    d_now.hold_until = d_now.coasting * block_length + hold_after_rewind;
    d_now.has_unlocked = true;
    set_hold(hold);
}

void playback::keep(archive& state)
{
    state(front, stages, queue, d_now);
    if (d_search) {
        state(*d_search);
    }
    set_hold(hold());
}

} // namespace gr::poldrift::kernel
