// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_traits.h"
#include "kernel/receiver/common/block.h"
#include "kernel/receiver/common/front_report.h"
#include "kernel/receiver/common/orders.h"
#include "kernel/receiver/common/soft_slicer.h"

#include <cmath>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <vector>

namespace gr::poldrift::kernel {

//! Tells a frame's known symbols as they pass, or those of a whole pattern. Their errors
//! show the noise, a slip, and whether the frame is still there, all with no help from
//! decisions. Its methods are those of blind_finder.
class frame_finder
{
public:
    //! Throws std::invalid_argument if the symbols are not on the scale of the \p points.
    frame_finder(frame known, const alphabet& points);

    const frame& layout() const { return d_frame; }
    const std::optional<frame_place>& place() const { return d_place; }
    //! For taps that are new.
    void start_at(const frame_place& place);
    static carrier_estimate first_estimate();

    void tell(block& next, carrier_estimate& estimate) const;
    //! None where the nearest points will do.
    const soft_slicers* slicers() const { return d_now.is_soft ? &d_slicers : nullptr; }
    void
    review(block& last, carrier_estimate& estimate, const orders& told, bool may_be_dark);
    void listen(const block& /*last*/, float /*power*/, const orders& /*told*/) {}
    const finding& found() const { return d_now.found; }
    sightings::symbols judge(const block& last,
                             bool has_data,
                             const carrier_estimate& estimate,
                             const front_report& front,
                             const orders& told) const;
    void measure(const block& finished, bool is_locked);
    noise_reading noise() const;

    void obey(const orders& told);
    void doubt() {}
    void unlock();
    void mark() { d_marked = d_now; }
    void turn_round() { d_now = d_marked; }

    void keep(archive& state) { state(d_place, d_slicers, d_now, d_marked); }

private:
    struct progress {
        finding found;
        quad noise{}; //!< of each stream
        quad gain{};
        quad log_fit{}; //!< what a known symbol shows in that noise
        float evidence = 0;
        float noise_count = 0;
        float recent_noise = 0;
        float misfit = 0;
        float stray_share = 0;     //!< of the known symbols, whose errors are no noise
        jones_matrix since_slip{}; //!< known times received^H
        size_t measured = 0;
        float window_noise = 0;
        float last_window_noise = INFINITY;
        bool is_settled = false; //!< the taps have stopped getting much better
        bool is_soft = true;
        double output_noise = 1;
        double output_count = 0;
    };

    void lose_frame();
    quad on_lit(quad parts) const;
    float
    weigh(const block& last, size_t k, carrier_estimate& estimate, bool& has_slipped);
    void note_noise(quad error_powers);
    std::optional<unitary>
    refit(const symbol_pair& known, const symbol_pair& received, const unitary& estimate);
    void choose_decisions();

    alphabet d_points;
    frame d_frame;
    stream_mask d_lit;
    float d_most_noise;
    float d_to_unit;
    float d_known_power = 0; // the mean, on one stream
    double d_alias_spacing;
    bool d_tells_frequency;
    std::vector<uint32_t> d_next_known; // at each position, or their number at the end
    std::optional<frame_place> d_place;
    soft_slicers d_slicers;
    progress d_now, d_marked;
};

} // namespace gr::poldrift::kernel
