// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "image_canceller.h"
#include "kernel/receiver/supervisor/supervised_loop.h"
#include "snr_estimator.h"
#include "stream_aligner.h"

#include <functional>

namespace gr::poldrift::kernel {

//! Where a receiver writes its next symbol. \p jones and \p locked may be null.
struct symbol_sink {
    sample* x;
    sample* y;
    sample* jones;
    float* locked;
    size_t room = SIZE_MAX; //!< what goes beyond is dropped
    size_t written = 0;
    //! Is told the output's index and the frame's number, at each start while locked.
    const std::function<void(size_t, uint64_t)>* frame_listener = nullptr;
};

//! What the front end reports.
struct front_report {
    sightings::input signal;
    sightings::symbols at_best;            //!< by where the carrier lies in the band
    std::optional<jones_matrix> whitening; //!< for a new start, if the inputs need it
    double tuned; //!< the frequency that it removes, in symbol rates
};

//! A receiver from 2 samples per symbol on: the butterfly, the tracker and the image
//! canceller in one loop, and then the smoother.
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): one per receiver
class back_end
{
public:
    static constexpr size_t sps = 2;

    back_end(const alphabet& points, size_t num_taps);

    //! Takes up to loop.equalizer.missing() samples.
    void take(const sample* x, const sample* y, size_t count, symbol_sink& sink);
    //! Call it when none are missing.
    void finish_block(const front_report& front);

    //! In symbols.
    size_t delay() const;
    //! As of the symbols that are leaving.
    receiver_state state() const { return leaving().state; }
    stream_mask lit() const { return leaving().tracked.lit; }
    //! With the points at unit power; NaN with no lock.
    double noise() const;
    double snr_db() const;
    //! The place of the next output in its frame, while locked to one.
    std::optional<size_t> frame_position() const;
    //! The channel at the carrier's frequency, with a determinant of 1.
    jones_matrix jones() const;
    //! Of the whitening, the taps and the tracker together.
    band_response response() const;
    const butterfly& filters() const { return loop.equalizer.filters; }
    block_tracker& tracker() { return loop.feedback.tracker; }
    const block_tracker& tracker() const { return loop.feedback.tracker; }

    supervised_loop loop;

private:
    friend class second_pass;

    struct finished_block {
        tracked_symbols tracked{};
        receiver_state state = receiver_state::searching;
        //! If it is locked to frames: the symbols from the first one's start to its own.
        std::optional<uint64_t> framed_at = std::nullopt;
    };

    const finished_block& leaving() const { return d_finished[d_blocks % 2]; }
    void equalize();
    //! To the block that the tracker gets, by the image canceller.
    const planar_block& added() const { return d_image ? d_image->latest() : zero_block; }
    sightings::symbols align_streams();
    void pass_on(const tracked_symbols& latest, receiver_state state);
    void write(size_t first, size_t end, symbol_sink& sink);
    void write_jones(size_t first, size_t end, sample* jones);
    void write_framed(const frame_follower& frames,
                      size_t first,
                      size_t end,
                      symbol_sink& sink) const;
    jones_matrix taps_response(double frequency) const;
    unitary taps_rotation() const;

    const turn_loops& d_turns = choose_turn_loops();
    std::optional<jones_matrix> d_whitening;
    std::optional<image_canceller> d_image;
    snr_estimator d_snr;
    stream_aligner d_aligner;
    std::array<int, 2> d_lag{}; // symbols by which to delay each output, after this block
    planar_block d_waiting{};   // its start holds the symbols that wait for their image
    planar_block d_due{};       // the block that the tracker gets
    // One waits a block for the smoother. The other leaves a symbol at a time, so that
    // the output keeps pace with the input.
    std::array<finished_block, 2> d_finished;
    symbol_pair d_jones_column{ 1.0F, 0.0F }; // the last one written
    unitary d_taps_rotation;
    size_t d_rotation_due = 0; // the block at which to work it out again
    size_t d_blocks = 0;
};

} // namespace gr::poldrift::kernel
