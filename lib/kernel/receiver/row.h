// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "carrier/carrier_stage.h"
#include "equalizer/equalizer_stage.h"
#include "finders/blind_finder.h"
#include "finders/frame_finder.h"
#include "finders/frame_search.h"
#include "polish/polish_stage.h"
#include "polish/stream_aligner.h"
#include "supervisor/supervisor.h"

#include <array>
#include <cstdint>
#include <variant>
#include <vector>

namespace gr::poldrift::kernel {

//! The stages behind the front end, and the loop that calls them in order. It is a value,
//! and runs as well backwards in time as forwards.
class row
{
public:
    //! With no \p known frame, it is blind.
    row(const alphabet& points,
        const equalizer_settings& given,
        const frame* known = nullptr);

    //! Call it when the equalizer misses no samples of the block that begins with the
    //! symbol \p index.
    void step(int64_t index, const front_report& front);
    //! The same with nothing learnt, to fill the lines.
    void coast(int64_t index);
    //! The blocks that it must coast through before one is right.
    int64_t blocks_to_fill() const;

    //! Notes what it knows after this block.
    void mark();
    //! Returns to that, to go the other way from so many \p blocks beyond it.
    void turn_round(int64_t blocks);
    //! The next block does not go on from the last.
    void interrupt();
    //! The same signal comes again, so many symbols \p later.
    void rewind(int64_t later);
    //! Goes on from what a \p search has found, with the front end at that \p frequency.
    void start_on(const frame_search& search, double frequency);
    void set_taps(const std::vector<sample>& taps);
    void set_training(const std::vector<sample>& x, const std::vector<sample>& y);
    void reset();

    equalizer_stage& equalizer() { return d_equalizer; }
    const equalizer_stage& equalizer() const { return d_equalizer; }
    const alphabet& points() const { return d_points; }
    const frame_finder* frames() const { return std::get_if<frame_finder>(&d_finder); }
    const blind_finder* blind() const { return std::get_if<blind_finder>(&d_finder); }
    const orders& told() const { return d_supervisor.told(); }
    const sightings& seen() const { return d_now.seen; }
    const finding& found() const;
    noise_reading noise() const;
    stream_mask lit() const { return d_blocks[d_now.latest].lit; }
    //! Whether the last block held data.
    bool has_data() const { return d_now.idle_blocks == 0; }
    int direction() const { return d_now.direction; }
    //! The block before the last, which has been smoothed.
    const block& finished() const { return d_blocks[1 - d_now.latest]; }
    //! That the front end leaves, in symbol rates.
    double frequency() const;
    //! Of the whitening, the taps and the carrier stage together.
    band_response response() const;

    void keep(archive& state);

private:
    struct progress {
        sightings seen;
        size_t idle_blocks = 0; //!< in a row
        size_t latest = 0;      //!< of the two blocks
        int direction = 1;
        double marked_tuned = 0;
        double tuned = 0; //!< the front end's frequency, as the estimate knows it
    };

    template <typename Finder>
    void step(Finder& finder, block& next, const front_report& front);
    block& begin_block(int64_t index);
    void pass_untracked(block& next);
    bool needs_decisions() const;
    void follow_tuning(double frequency);
    sightings::symbols align_streams(const block& last, const finding& found);
    start_kind kind_of_start() const;

    alphabet d_points;
    bool d_is_whole_receiver; // or else only the equalizer's outputs are used
    equalizer_stage d_equalizer;
    std::variant<blind_finder, frame_finder> d_finder;
    carrier_stage d_carrier;
    polish_stage d_polish;
    stream_aligner d_aligner;
    supervisor d_supervisor, d_marked_supervisor;
    carrier_estimate d_estimate, d_marked_estimate;
    std::array<block, 2> d_blocks;
    progress d_now;
};

} // namespace gr::poldrift::kernel
