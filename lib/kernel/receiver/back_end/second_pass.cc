// SPDX-License-Identifier: GPL-3.0-or-later
#include "second_pass.h"

namespace gr::poldrift::kernel {

second_pass::second_pass(back_end& back, size_t idle)
    : d_idle(idle),
      d_first_symbol(static_cast<int64_t>(idle / back_end::sps))
{
    for (std::vector<sample>& stream : d_opening) {
        stream.reserve(opening_blocks * block_samples);
    }
    empty_pipeline(back);
    back.tracker().unlock();
}

void second_pass::empty_pipeline(back_end& back) const
{
    back.loop.equalizer.rewind();
    if (back.d_image) {
        back.d_image->clear_line();
    }
    if (std::optional<frame_follower>& frames = back.tracker().framed) {
        frames->index = d_first_symbol;
    }
    back.d_waiting = {};
    back.d_finished.fill({ tracked_symbols{}, receiver_state::holding });
}

void second_pass::feed(back_end& back, size_t block, symbol_sink& sink)
{
    const size_t first = block * block_samples;
    back.take(&d_opening[0][first], &d_opening[1][first], block_samples, sink);
}

void second_pass::run_through(back_end& back, const front_report& front)
{
    symbol_sink nowhere{ nullptr, nullptr, nullptr, nullptr, 0 };
    for (size_t block = 0; block < opening_blocks; ++block) {
        feed(back, block, nowhere);
        back.finish_block(front);
        d_equalized[block] = back.d_due;
        d_added[block] = back.added();
    }
}

//! As retrace(), on the known symbols alone.
size_t second_pass::retrace_frames(back_end& back, const frame_follower& frames)
{
    block_tracker& tracker = back.tracker();
    if (!frames.following()) {
        return 0;
    }
    unitary inverse = tracker.estimate();
    size_t first = opening_blocks;
    float excess =
        0.0F; // a cumulative sum of the errors over the noise, of which 1 is due
    for (size_t block = opening_blocks; block-- > 0 && excess < 20;) {
        planar_block known{};
        const uint32_t mask = frames.tell(
            d_first_symbol + static_cast<int64_t>(block * block_symbols), known);
        const small_turn step = tracker.step_for(known);
        for (size_t k = block_symbols; k-- > 0;) {
            inverse.turn(-tracker.d_rate);
            // The first block's symbols lie before the recording.
            if (block > 0 && (mask >> k & 1U) != 0) {
                const symbol_pair got((inverse * symbol_at(d_equalized[block], k)).parts *
                                          (1 / tracker.points().scale()) +
                                      symbol_at(d_added[block], k).parts);
                const quad error = got.parts - symbol_at(known, k).parts;
                inverse.step(got, symbol_at(known, k), { step[0], step[1] });
                const float miss =
                    dot(error * error, frames.lit() / (frames.noise() + 0.02F))[0];
                excess = std::max(excess + miss / lit_streams(frames.lit()) - 2, 0.0F);
            }
        }
        if (excess < 10) {
            first = block;
            tracker.d_loop.now.estimate = inverse;
        }
    }
    return first;
}

size_t second_pass::take(back_end& back,
                         const sample* x,
                         const sample* y,
                         size_t count,
                         const front_report& front,
                         symbol_sink& sink)
{
    size_t done = 0;
    for (; done < count && d_idle > 0; ++done) {
        back.write(0, --d_idle % back_end::sps == 0 ? 1 : 0, sink);
    }
    const size_t part =
        std::min(count - done, opening_blocks * block_samples - d_opening[0].size());
    d_opening[0].insert(d_opening[0].end(), x + done, x + done + part);
    d_opening[1].insert(d_opening[1].end(), y + done, y + done + part);
    if (part == 0 || !is_over()) {
        return done + part;
    }

    run_through(back, front);
    size_t first_with_signal = 0;
    if (std::optional<frame_follower>& frames = back.tracker().framed) {
        // This pass's clock may count from the symbol before the last one's, or after.
        for (const int shift : { 1, -2, 1 }) {
            if (frames->place() && !frames->following()) {
                frames->shift(shift);
                empty_pipeline(back);
                run_through(back, front);
            }
        }
        first_with_signal = retrace_frames(back, *frames);
    } else {
        first_with_signal = retrace(back);
    }
    empty_pipeline(back);
    for (size_t block = 0; block < opening_blocks; ++block) {
        feed(back, block, sink);
        if (block >= first_with_signal) {
            back.finish_block(front);
            continue;
        }
        // What comes before the signal, such as a preamble, must not cost the lock.
        back.equalize();
        tracked_symbols untracked{};
        back.tracker().foresee(back.d_due, 0, untracked.got);
        for (size_t k = 0; k < block_symbols; ++k) {
            put(untracked.got,
                k,
                symbol_pair(symbol_at(untracked.got, k).parts +
                            symbol_at(back.added(), k).parts));
        }
        untracked.estimates.fill(back.tracker().estimate());
        if (std::optional<frame_follower>& frames = back.tracker().framed) {
            frames->index += block_symbols;
        }
        back.pass_on(untracked, receiver_state::holding);
        back.loop.equalizer.next_block();
    }
    return done + part;
}

//! Tracks backwards through the opening, for as long as it holds the signal. Returns the
//! first block that does, and leaves the tracker before it.
size_t second_pass::retrace(back_end& back)
{
    block_tracker& tracker = back.tracker();
    const alphabet& points = tracker.points();
    if (!tracker.lock().following()) {
        tracker.unlock();
        return 0;
    }
    tracking_loop::state& now = tracker.d_loop.now;
    const gradient_steps sizes = tracker.steps();
    const float gain = now.gain / points.scale();
    const float tolerated = 1.2F * now.lock.error() + 0.06F;
    unitary inverse = now.estimate;
    size_t first = opening_blocks;
    float excess = 0.0F; // a cumulative sum test, as the lock detector's
    for (size_t block = opening_blocks; block-- > 0 && excess < 0.5F;) {
        decision_error error(points);
        quad sum{};
        quad squares{};
        for (size_t k = block_symbols; k-- > 0;) {
            inverse.turn(-tracker.d_rate);
            const symbol_pair got(
                (inverse * (symbol_at(d_equalized[block], k) * gain)).parts +
                symbol_at(d_added[block], k).parts);
            const symbol_pair decided = decide(got, points, now.lit);
            inverse.step(got, decided, sizes);
            error.add(got, decided);
            sum += got.parts;
            squares += got.parts * got.parts;
        }
        // A preamble of equal symbols may lie near a point by chance.
        const quad variance = per_stream(squares - sum * sum / float{ block_symbols }) /
                              float{ block_symbols };
        const quad missing = now.lit * (0.25F * points.variance()) - variance;
        const bool varies = std::max(missing[0], missing[2]) <= 0.0F;
        excess =
            std::max(excess + (varies ? error.worst(now.lit) : 0.5F) - tolerated, 0.0F);
        if (excess == 0.0F) {
            first = block;
            now.estimate = inverse;
        }
    }
    const lock_detector kept = now.lock;
    tracker.d_loop.unlock();
    now.lock = kept;
    return first;
}

} // namespace gr::poldrift::kernel
