// SPDX-License-Identifier: GPL-3.0-or-later
#include "back_end.h"

#include "kernel/receiver/equalizer/tap_shapes.h"
#include "smoother.h"

namespace gr::poldrift::kernel {
namespace {

// The blind start's. It follows a linewidth times T of 1e-5, at a cost of 3 dB for
// 16-QAM.
constexpr double blind_step = 2.5e-3;
// With a lock, the taps turn by next to nothing in so many.
constexpr size_t blocks_per_rotation = 4;

//! The first column of (tracker taps)^-1, which gives all of it.
symbol_pair channel_column(const unitary& tracker, const unitary& taps)
{
    return taps.without_carrier().inverse() *
           (tracker.without_carrier().inverse() * symbol_pair(1.0F, 0.0F));
}

//! A matrix and its negative are the same rotation: this is the one near \p previous.
symbol_pair continuing(const symbol_pair& column, const symbol_pair& previous)
{
    return dot(column.parts, previous.parts)[0] < 0 ? column * -1.0F : column;
}

std::array<sample, 4> matrix_of(const symbol_pair& column)
{
    return { column.x(), -std::conj(column.y()), column.y(), std::conj(column.x()) };
}

//! Fills \p due with what begins \p Lag symbols before \p latest. The rest must wait.
template <size_t Lag>
void delay_plane(const block_plane& latest, block_plane& waiting, block_plane& due)
{
    constexpr size_t early = block_symbols - Lag;
    std::memcpy(due.data(), waiting.data(), Lag * sizeof(float));
    std::memcpy(&due[Lag], latest.data(), early * sizeof(float));
    std::memcpy(waiting.data(), &latest[early], Lag * sizeof(float));
}

} // namespace

back_end::back_end(const alphabet& points, size_t num_taps)
    : loop(points,
           butterfly(num_taps, sps, image_canceller::delay),
           supervised_loop::place::in_a_receiver)
{
    loop.equalizer.step_size = blind_step;
    tracker().known().most_lag =
        std::min(most_lag, static_cast<int>(centre_delay(filters())));
    // Points on a line are their own image.
    if (points.is_proper()) {
        d_image.emplace();
    }
}

size_t back_end::delay() const
{
    return centre_delay(filters()) + image_canceller::delay + 2 * block_symbols;
}

double back_end::noise() const
{
    if (state() != receiver_state::locked) {
        return NAN;
    }
    const std::optional<frame_follower>& frames = tracker().framed;
    return frames ? frames->output_noise() : d_snr.noise(tracker().points());
}

double back_end::snr_db() const
{
    return 10 * std::log10((tracker().framed ? 1 : d_snr.power() - noise()) / noise());
}

std::optional<size_t> back_end::frame_position() const
{
    const std::optional<frame_follower>& frames = tracker().framed;
    if (const std::optional<uint64_t> first = leaving().framed_at; first && frames) {
        return (*first + loop.equalizer.taken() / sps) % frames->layout().length();
    }
    return std::nullopt;
}

jones_matrix back_end::taps_response(double frequency) const
{
    const jones_matrix taps = response_at(filters(), frequency);
    return d_whitening ? times(taps, *d_whitening) : taps;
}

unitary back_end::taps_rotation() const { return unitary(taps_response(0.0)); }

band_response back_end::response() const
{
    band_response whole;
    for (size_t bin = 0; bin < whole.size(); ++bin) {
        whole[bin] =
            times(tracker().estimate().matrix(), taps_response(frequency_of(bin)));
    }
    return whole;
}

jones_matrix back_end::jones() const
{
    const symbol_pair column =
        channel_column(leaving().tracked.estimates.back(), taps_rotation());
    const auto [xx, xy, yx, yy] = matrix_of(continuing(column, { 1.0F, 0.0F }));
    return { xx, xy, yx, yy };
}

void back_end::take(const sample* x, const sample* y, size_t count, symbol_sink& sink)
{
    const size_t first = loop.equalizer.taken() / sps;
    loop.equalizer.take(x, y, count);
    write(first, loop.equalizer.taken() / sps, sink);
}

void back_end::equalize()
{
    constexpr size_t lag = image_canceller::delay;
    if (d_whitening) {
        mix_newest_inputs(loop.equalizer.filters, *d_whitening);
    }
    const planar_block& latest = loop.equalizer.filter();
    for (size_t p = 0; p < 2; ++p) {
        delay_plane<lag>(latest[p].re, d_waiting[p].re, d_due[p].re);
        delay_plane<lag>(latest[p].im, d_waiting[p].im, d_due[p].im);
    }
    if (d_image) {
        planar_block foreseen;
        tracker().foresee(latest, lag, foreseen);
        d_image->filter(foreseen, loop.feedback.following());
    }
}

void back_end::finish_block(const front_report& front)
{
    equalize();
    const bool following = loop.feedback.following();
    loop.feedback.process(d_due, added(), loop.equalizer.period());
    const sightings::symbols aligned =
        following && !tracker().framed ? align_streams() : sightings::symbols::right;
    const bool starts = loop.finish_block(
        true, { front.signal, std::min(aligned, front.at_best), front.tuned });
    if (starts) {
        d_whitening = front.whitening;
        d_aligner = {};
    } else if (!following) {
        d_aligner.interrupt();
    }

    // More unknowns would only help a false fit to a short pattern.
    const receiver_state now = loop.status().state();
    if (d_image && !following) {
        d_image->match_quadrants(loop.feedback.tracked());
    } else if (d_image && loop.has_learnt_from_decisions() &&
               (loop.equalizer.period() == 0 || now == receiver_state::locked)) {
        d_image->learn(loop.feedback.tracked());
    }
    pass_on(loop.feedback.tracked(), now);

    if (d_lag != std::array<int, 2>{}) {
        // Only behind the tracker are the streams apart, so the taps take over its
        // estimate.
        const unitary estimate = tracker().estimate();
        mix_outputs(loop.equalizer.filters, estimate.matrix());
        tracker().drop_estimate();
        d_turns.turn_steadily(d_waiting, { estimate, 1.0F, 0.0F, 0.0F }, d_waiting);
        delay_output(loop.equalizer.filters, 0, d_lag[0]);
        delay_output(loop.equalizer.filters, 1, d_lag[1]);
        loop.check_again(); // a stream loses or repeats a symbol
        d_lag = {};
    }
}

//! Until x and y are on the same symbol, the symbols are not yet right.
sightings::symbols back_end::align_streams()
{
    const std::optional<int> trained = tracker().known().take_lag();
    if (lit_streams(loop.feedback.tracked().lit) < 2) {
        return sightings::symbols::right;
    }
    if (d_aligner.is_due(trained)) {
        d_lag = d_aligner.delays(
            response(), trained, tracker().known().most_lag, loop.status().proven());
    }
    const bool settled =
        loop.status().proven() || d_aligner.is_settled(tracker().known().is_set());
    return settled && d_lag == std::array<int, 2>{} ? sightings::symbols::right
                                                    : sightings::symbols::pending;
}

void back_end::pass_on(const tracked_symbols& latest, receiver_state state)
{
    d_finished[d_blocks % 2].tracked = latest;
    d_finished[d_blocks % 2].state = state;
    d_finished[d_blocks % 2].framed_at.reset();
    std::optional<frame_follower>& frames = tracker().framed;
    const std::optional<frame_place> place = frames ? frames->place() : std::nullopt;
    if (frames && place && state == receiver_state::locked) {
        const auto length = static_cast<int64_t>(frames->layout().length());
        const int64_t origin = (place->origin + length) % length - length;
        d_finished[d_blocks % 2].framed_at =
            frames->index - int64_t{ block_symbols } - origin;
    }
    finished_block& earlier = d_finished[++d_blocks % 2];
    smooth(earlier.tracked, latest, d_turns);
    if (frames && earlier.framed_at) {
        frames->measure(frames->index - 2 * int64_t{ block_symbols },
                        earlier.tracked.got);
    } else if (earlier.state != receiver_state::locked) {
        d_snr.reset();
    } else if (d_snr.is_empty() || d_blocks % 2 == 0) {
        d_snr.observe(earlier.tracked.got, tracker().points(), earlier.tracked.lit);
    }
}

//! Undoes a conjugation, and tells where frames start.
void back_end::write_framed(const frame_follower& frames,
                            size_t first,
                            size_t end,
                            symbol_sink& sink) const
{
    const std::array<bool, 2> mirrored = frames.place().value_or(frame_place{}).mirrored;
    for (size_t stream = 0; stream < 2; ++stream) {
        sample* const symbols = (stream == 0 ? sink.x : sink.y) + sink.written;
        for (size_t n = 0; mirrored[stream] && n < end - first; ++n) {
            symbols[n] = std::conj(symbols[n]);
        }
    }
    const std::optional<uint64_t> framed_at = leaving().framed_at;
    if (framed_at && sink.frame_listener != nullptr) {
        const uint64_t length = frames.layout().length();
        const uint64_t from = *framed_at + first;
        for (uint64_t number = (from + length - 1) / length;
             number * length < from + (end - first);
             ++number) {
            (*sink.frame_listener)(sink.written + (number * length - from), number);
        }
    }
}

void back_end::write_jones(size_t first, size_t end, sample* jones)
{
    if (d_blocks >= d_rotation_due || loop.status().state() != receiver_state::locked ||
        state() != receiver_state::locked) {
        d_taps_rotation = taps_rotation();
        d_rotation_due = (d_blocks / blocks_per_rotation + 1) * blocks_per_rotation;
    }
    for (size_t n = first; n < end;) {
        const unitary& estimate = leaving().tracked.estimates[n / stride_symbols];
        d_jones_column =
            continuing(channel_column(estimate, d_taps_rotation), d_jones_column);
        const quad upper = d_jones_column.parts * quad{ 1, 1, -1, 1 };
        const quad lower = pick<2, 3, 0, 1>(d_jones_column.parts) * quad{ 1, 1, 1, -1 };
        for (const size_t stop = std::min(end, n - n % stride_symbols + stride_symbols);
             n < stop;
             ++n) {
            store_quad(upper, jones);
            store_quad(lower, jones + 2);
            jones += 4;
        }
    }
}

void back_end::write(size_t first, size_t end, symbol_sink& sink)
{
    const tracked_symbols& block = leaving().tracked;
    end = first + std::min(end - first, sink.room - sink.written);
    const float scale = tracker().points().scale();
    sample* const x = sink.x + sink.written;
    sample* const y = sink.y + sink.written;
    for (size_t n = first; n < end; ++n) {
        x[n - first] = sample(block.got[0].re[n], block.got[0].im[n]) * scale;
        y[n - first] = sample(block.got[1].re[n], block.got[1].im[n]) * scale;
    }
    if (const std::optional<frame_follower>& frames = tracker().framed) {
        write_framed(*frames, first, end, sink);
    }
    if (sink.jones != nullptr && first < end) {
        write_jones(first, end, sink.jones + 4 * sink.written);
    }
    if (sink.locked != nullptr) {
        std::fill_n(sink.locked + sink.written,
                    end - first,
                    state() == receiver_state::locked ? 1.0F : 0.0F);
    }
    sink.written += end - first;
}

} // namespace gr::poldrift::kernel
