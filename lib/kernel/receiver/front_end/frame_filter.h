// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dc_remover.h"
#include "frame_plan.h"
#include "kernel/core/fft.h"
#include "resampler.h"

#include <array>

namespace gr::poldrift::kernel {

//! For x and y, pointers to bin 0 of arrays that run from -span to span.
using spectrum_pair = std::array<const sample*, 2>;

//! Gains that lift the band's edges: the same at both, since they fold onto each other.
struct edge_gains {
    static constexpr size_t cells = 16;

    //! At \p beyond the upper edge, or as far inside the lower one.
    double operator()(double beyond) const;

    double half_span = 1;
    std::array<double, cells> excess{}; //!< over 1, at the middle of each cell
};

/*!
 * All the front end's linear filtering, in one pass of overlap-save: DC, I/Q faults,
 * dispersion (Savory, Opt. Express 16, 804, 2008), the matched filter, and the inverse
 * of the interpolator's droop. An inverse transform of another size changes the rate
 * (Borgerding, IEEE Signal Process. Mag. 23(2), 158, 2006).
 *
 * The matched filter moves to the signal, and the signal is moved to 0 Hz later. So a new
 * frequency offset changes neither the phase nor the delay.
 */
class frame_filter
{
public:
    frame_filter(const frame_plan& plan, const resampler& reader);

    //! Takes no more than room().
    void gather(const sample* x, const sample* y, size_t count);
    size_t gathered() const { return d_gathered; }
    size_t room() const { return d_plan.hop() - d_gathered; }

    //! Filters a full frame. Returns false if its new samples were silent.
    bool filter(const std::array<iq_correction, 2>& iq, bool learn_dc, bool keep_spectra);

    //! The last frame, of filtered_size samples.
    const sample* filtered(size_t p) const { return d_streams[p].filtered.data(); }
    //! The last spectra that were kept, with only DC and, within reach, the I/Q faults
    //! removed.
    spectrum_pair spectra() const;
    //! What multiplies them, from bin 0.
    const sample* response() const { return d_response.data() + d_plan.reach; }

    //! Centres the matched filter on \p frequency, from the next frame on.
    void centre_on(double frequency);
    void set_edge_gains(const edge_gains& gains);
    void soften_dc();

    //! Forgets the input so far, but not its DC.
    void clear();

private:
    struct stream {
        explicit stream(const frame_plan& plan);
        dc_remover dc;
        fft_buffer input, spectrum, filtered;
    };

    void build_response();
    void transform(stream& one, const iq_correction& iq, bool keep_spectrum);

    const front_end_loops* d_loops = &choose_front_end_loops();
    frame_plan d_plan;
    fft d_forward, d_inverse;
    std::array<stream, 2> d_streams;
    fft_buffer d_bins, d_product; //!< in the transforms' order
    fft_buffer d_fixed_response, d_response;
    edge_gains d_edge_gains;
    double d_centre = 0;
    bool d_stale = true;
    size_t d_gathered = 0;
};

} // namespace gr::poldrift::kernel
