// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/frame.h>

#include "kernel/receiver/common/soft_slicer.h"
#include "kernel/receiver/common/tracked_block.h"

#include <optional>

namespace gr::poldrift::kernel {

//! Where frames lie in a stream of symbols.
struct frame_place {
    int64_t origin;                 //!< the index of the first one's start
    std::array<bool, 2> mirrored{}; //!< whether x and y arrive conjugated
};

//! Tells the tracker a frame's known symbols as they pass. Their errors show the noise, a
//! slip, and whether the frame is still there, all with no help from decisions.
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): one per receiver
class frame_follower
{
public:
    //! Throws std::invalid_argument if the symbols are not on the scale of the \p points.
    frame_follower(frame known, const alphabet& points);

    const frame& layout() const { return d_frame; }
    const std::optional<frame_place>& place() const { return d_place; }
    //! For taps that are new.
    void start_at(const frame_place& place);
    void shift(int64_t symbols)
    {
        if (d_place) {
            d_place->origin += symbols;
        }
    }
    //! Gives up the frame until the known symbols show it again.
    void doubt();

    //! Puts the known symbols of the block at \p first into \p symbols, at unit power.
    //! Returns a bit for each.
    uint32_t tell(int64_t first, planar_block& symbols) const;

    //! Call it for each block that was \p tracked from \p received, whose carrier turns
    //! by \p phase_rate. After a slip it returns the estimate that the known symbols
    //! give.
    std::optional<unitary> review(const planar_block& received,
                                  const tracked_block& tracked,
                                  float phase_rate,
                                  const alphabet& points);
    //! The taps aim above each decision by the noise's share of the data's power, since
    //! least squares falls short by that. This allows for known symbols that have another
    //! power.
    void correct_aim(tracked_block& tracked) const;
    //! Takes the symbols that the receiver gives out, for output_noise().
    void measure(int64_t first, const planar_block& got);

    bool following() const { return d_following; }
    //! Whether the taps have stopped getting much better.
    bool settled() const { return d_settled; }
    //! Whether the noise is bearable, and the known symbols fit all through the frame.
    bool is_clear() const;
    //! On the symbols that the receiver gives out, with the points at unit power.
    double output_noise() const;
    //! The same for each stream as it is tracked, if the taps' gain were right. With the
    //! gain in it, strong noise would make the taps' aim run away.
    quad noise() const { return d_noise / (d_gain * d_gain); }
    stream_mask lit() const { return d_lit; }
    const std::array<soft_slicer, 2>& slicers() const { return d_slicers; }
    //! What the mean symbol tells of a rotation, as a share of a known one at unit power.
    float information() const;

    int64_t index = 0; //!< of the next symbol that the tracker gets

private:
    void lose_frame();
    quad on_lit(quad parts) const;
    void weigh_evidence(float log_ratio);
    void note_noise(quad error_powers);
    std::optional<unitary> refit(const symbol_pair& known,
                                 const symbol_pair& received,
                                 float miss,
                                 const unitary& estimate);

    frame d_frame;
    stream_mask d_lit;
    float d_most_noise;
    float d_to_unit;
    float d_known_power = 0.0F; // the mean, on one stream
    float d_harmless_noise;
    std::vector<uint32_t> d_next_known; // at each position, or their number at the end
    std::optional<frame_place> d_place;
    std::array<soft_slicer, 2> d_slicers;

    float d_evidence = 0.0F;
    bool d_following = false;

    quad d_noise{}; // of each stream
    quad d_gain{};
    float d_noise_count = 0.0F;
    float d_recent_noise = 0.0F;
    size_t d_measured = 0;
    float d_window_noise = 0.0F;
    float d_last_window_noise = 0.0F;
    bool d_settled = false;
    double d_output_noise = 1;
    double d_output_count = 0;

    float d_misfit = 0.0F;
    float d_stray_share = 0.0F;  // of the known symbols, whose errors are no noise
    jones_matrix d_since_slip{}; // known times received^H
};

} // namespace gr::poldrift::kernel
