// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_correlator.h"
#include "frame_traits.h"
#include "kernel/core/fft.h"
#include "kernel/receiver/common/front_report.h"
#include "kernel/receiver/filters/butterfly.h"

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::poldrift::kernel {

/*!
 * Finds a frame in a stretch of the front end's outputs, and from its known symbols the
 * frequency offset and the channel's response. A fibre is nearly unitary, so the filter
 * that is matched to that response is a good start for the taps, however the data is
 * shaped.
 *
 * It works in small parts, so that no call of the receiver takes long.
 */
class frame_search
{
public:
    enum class need : uint8_t { nothing, samples, work, retuning };

    struct result {
        frame_place place;    //!< in the symbols, as the carrier stage gets them
        double frequency = 0; //!< that is left, in symbol rates
        int64_t start = 0;    //!< a symbol at which the frame is clearly there
        float power = 0;      //!< of the input, there
        std::optional<jones_matrix> whitening; //!< of the input
    };

    //! A whole pattern is expected to start at about the symbol \p origin.
    frame_search(const frame& known,
                 const alphabet& points,
                 butterfly shape,
                 int64_t origin);

    //! That one search looks at: whole pairs of blocks.
    int64_t symbols() const { return static_cast<int64_t>(d_wanted / 2); }

    //! Looks from the symbol \p first on. Unless that \p is_last, a frame that only
    //! begins in the later half is left for the next search.
    void begin(int64_t first,
               const front_report& front,
               const std::optional<frame_place>& last,
               bool is_last);
    void cancel() { d_now.part = task::none; }
    need needs() const;

    //! For need::samples: the index of the block of them that take() wants.
    int64_t next_sample() const
    {
        return 2 * d_now.first + static_cast<int64_t>(d_samples.size());
    }
    void take(const sample* x, const sample* y);
    //! For need::retuning: the front end has removed \p frequency of found()'s, and shows
    //! the samples again.
    void retuned_by(double frequency);
    //! For need::work. Returns whether it has found the frame.
    bool work();
    //! Of its next call: about as many blocks are received in that time.
    size_t cost_of_work() const { return d_now.part == task::correlate ? 4 : 40; }

    const result& found() const { return d_now.found; }
    const butterfly& taps() const { return d_taps; }

    void keep(archive& state);

private:
    enum class task : uint8_t {
        none,
        gather,
        correlate,
        frequency,
        rivals,
        retune,
        gather_again,
        taps
    };
    static constexpr size_t reach = 10; // samples on each side of a known symbol
    static constexpr size_t lags = 2 * reach + 1;

    //! For each lag: the sent stream, and then the input.
    using response = std::array<jones_matrix, lags>;

    struct known_symbol {
        size_t sample; //!< in d_samples
        std::array<std::complex<double>, 2> conjugates;
    };

    struct progress {
        task part = task::none;
        size_t done = 0; //!< of its pieces
        int64_t first = 0;
        std::optional<frame_place> last;
        bool is_last = false;
        bool finds_frequency = false; //!< better than the front end does
        double rms = 1;               //!< by which the samples have been divided
        size_t sought_from = 0;       //!< in a whole pattern
        frame_correlator::peak peak{};
        double energy = 0; //!< of the response there
        result found{};
    };

    bool normalize(size_t first, size_t end);
    void correlate();
    void seek_near(int64_t origin);
    void list_known(const frame_correlator::peak& found);
    jones_matrix product_at(const known_symbol& known, size_t lag) const;
    void find_frequency();
    void try_rival();
    size_t add_stretch(size_t first, response& sum) const;
    response find_response() const;
    bool stands_out(const response& found) const;
    bool trim_known();
    bool set_taps();

    frame d_frame;
    float d_scale;
    bool d_may_be_mirrored;
    bool d_tells_frequency;
    int64_t d_origin;
    size_t d_wanted; // samples
    std::optional<frame_correlator> d_correlator;
    butterfly d_taps;
    fft d_transform;
    fft_buffer d_products, d_spectrum;
    std::vector<float> d_fits; // at each frequency
    std::vector<symbol_pair> d_samples;
    std::vector<known_symbol> d_known;
    progress d_now;
};

} // namespace gr::poldrift::kernel
