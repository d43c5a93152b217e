// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receiver/equalizer/butterfly.h"
#include "kernel/receiver/training/frame_correlator.h"
#include "kernel/receiver/training/frame_follower.h"

namespace gr::poldrift::kernel {

//! Finds a frame in the equalizer's input, and from its known symbols the frequency
//! offset and the channel's response. A fibre is nearly unitary, so the filter that is
//! matched to that response is a good start for the taps, however the data is shaped.
class frame_search
{
public:
    struct finding {
        frame_place place; //!< in the outputs, as the tracker gets them
        double frequency;  //!< that is left, in symbol rates
    };

    //! A whole pattern is expected to start at about the index \p origin.
    frame_search(const frame& known, const alphabet& points, int64_t origin);

    //! That one search looks at.
    size_t symbols() const { return d_wanted / 2; }
    //! Unless one is under way.
    void begin();
    void cancel() { d_active = false; }
    //! Drops what it has gathered, which the next block does not go on from.
    void interrupt() { d_samples.clear(); }

    //! Takes the block in the \p filters, whose first symbol has that \p index, and from
    //! which the front end has removed the frequency \p tuned. If that ends a search that
    //! finds the frame, it sets the taps.
    std::optional<finding> observe(butterfly& filters,
                                   int64_t index,
                                   double tuned,
                                   const std::optional<frame_place>& last);

private:
    static constexpr size_t reach = 10; // samples on each side of a known symbol
    static constexpr size_t lags = 2 * reach + 1;

    //! For each lag: the sent stream, and then the input.
    using response = std::array<jones_matrix, lags>;

    struct known_symbol {
        size_t sample; //!< in d_samples
        std::array<std::complex<double>, 2> conjugates;
    };

    frame_correlator::peak find_near(int64_t origin) const;
    frame_correlator::peak best_rival(const frame_correlator::peak& found,
                                      double frequency);
    void list_known(const frame_correlator::peak& found);
    jones_matrix product_at(const known_symbol& known, size_t lag) const;
    double find_frequency(double expected) const;
    response find_response(double frequency) const;
    std::optional<int> set_taps(butterfly& filters,
                                const response& found,
                                std::optional<int> preferred) const;

    frame d_frame;
    float d_scale;
    bool d_may_be_mirrored;
    bool d_finds_frequency;                       // better than the front end does
    std::optional<frame_correlator> d_correlator; // unless it is a whole pattern
    int64_t d_origin;
    size_t d_wanted; // samples
    bool d_active = false;
    std::vector<symbol_pair> d_samples;
    int64_t d_first = 0; // the index of their first symbol
    double d_first_tuned = 0;
    double d_retuned_turns = 0; // since then
    std::vector<known_symbol> d_known;
};

} // namespace gr::poldrift::kernel
