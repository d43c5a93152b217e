// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band_edges.h"
#include "bookmark.h"
#include "carrier_line.h"
#include "iq_estimator.h"

#include <functional>

namespace gr::poldrift::kernel {

//! The front end's stages in a row: the frames' filter, the resampler, and what steers
//! them.
class front_stage
{
public:
    //! Takes outputs as they are made. What this class reports then holds for all of
    //! them.
    using consumer = std::function<void(const sample* x, const sample* y, size_t count)>;

    //! Throws std::invalid_argument for a bad setting. \p freq_offset is a hint, in Hz.
    front_stage(double samp_rate,
                double symbol_rate,
                double rolloff,
                double ps_per_nm,
                double wavelength,
                double freq_offset);

    size_t output_count(size_t count) const;
    void process(const sample* x, const sample* y, size_t count, const consumer& consume);

    //! Adds to the offset that is removed.
    void nudge(double frequency);
    //! Trusts nothing that it knows of the carrier, until it has seen it again.
    void search_carrier();
    //! Searches for the clock and the carrier anew.
    void interrupt();
    void rewind();

    //! Whether the recording's signal has yet to begin, as an earlier pass has found.
    bool awaits_signal() const { return d_awaiting; }
    bool is_silent() const { return !d_heard; }
    const band_edges& spectrum() const { return d_edges; }
    //! The band's middle, even where that is out of range, if there is a band.
    std::optional<double> band_centre() const { return d_band_centre; }

    //! Its own latest estimate of the offset with a clock, whatever the nudges say.
    std::optional<frequency_estimate> carrier() const { return d_carrier; }

    frame_plan plan;
    resampler reader;
    iq_estimator iq;
    timing_loop timing;
    //! Pilots put a comb of lines into the fourth power, which the data's own must
    //! outweigh.
    bool trusts_line = true;

private:
    //! Of the offset, from the least trusted on.
    enum class source : uint8_t { edges, line, nudge };

    void next_frame();
    void study_frame();
    void study_block();
    void forget_signal();
    void restart_spectrum();
    void follow_edges();
    void follow_line(double residual);
    void retune(double frequency);

    frame_filter d_filter;
    band_edges d_edges;
    carrier_line d_line;
    bookmark d_bookmark;
    fft_buffer d_x, d_y; //!< the block of output under way
    size_t d_filled = 0;
    size_t d_frames = 0;
    double d_unread = 0; //!< symbols in the spectrum since it was last read
    double d_locked_for = 0;
    size_t d_since_nudge = 0; //!< symbols
    bool d_heard = true;      //!< anything in the last frame
    bool d_awaiting = false;
    source d_source = source::edges;
    std::optional<double> d_band_centre;
    std::optional<frequency_estimate> d_carrier;
};

} // namespace gr::poldrift::kernel
