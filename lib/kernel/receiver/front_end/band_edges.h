// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_filter.h"
#include "kernel/receiver/common/front_report.h"

#include <functional>

#include <optional>
#include <vector>

namespace gr::poldrift::kernel {

//! The mean power between two frequencies, about 1 in the passband.
using power_between = std::function<double(double low, double high)>;

/*!
 * The centre of a raised cosine, times a smooth gain, over a sloping noise floor. The
 * gain is free, so neither a tilt nor a lopsided passband moves the centre.
 *
 * It is Gauss-Newton on the log spectrum, from \p guess. Both edges carry the same data,
 * so generalized least squares takes out most of their scatter. Nothing comes back if the
 * spectrum is not of that shape.
 */
std::optional<frequency_estimate>
fit_centre(const frame_plan& plan, const power_between& spectrum, double guess);

//! The input's mean power spectrum, and what its two edges tell of any constellation.
class band_edges
{
public:
    explicit band_edges(const frame_plan& plan);

    //! Each frame counts the same, whatever its power. The mean is over \p memory symbols
    //! at most.
    void add(const spectrum_pair& spectra, double memory);
    void forget() { d_frames = 0; }
    //! How many symbols the mean holds.
    double symbols() const { return d_frames * d_plan.hop_symbols(); }

    //! The middle of the band, if there is a band within \p range of the hint.
    std::optional<frequency_estimate> rough_centre(double range = max_freq_offset);
    //! Whether the spectrum is neither flat, nor a few lines.
    bool has_signal() const;
    //! The band about \p centre over the floor beside it, less 1: NaN if no floor is
    //! sampled.
    double snr(double centre) const;
    //! The same, by fitting the whole spectrum.
    std::optional<frequency_estimate> fitted_centre();

    //! What makes the spectrum fold flat behind the matched filter, where it would dip:
    //! as it does when the input has had that filter already.
    edge_gains flattening_gains(double centre) const;

    void keep(archive& state) { state(d_mean, d_frames); }

private:
    double frequency_of(size_t band) const;
    double place_of(double frequency) const;
    size_t band_at(double frequency) const
    {
        return static_cast<size_t>(place_of(frequency));
    }
    double mean_over(double low, double high) const;

    frame_plan d_plan;
    size_t d_bins_per_band;
    std::vector<double> d_mean; //!< of each band, about 1 in the passband
    std::vector<double> d_scratch;
    double d_frames = 0;
};

} // namespace gr::poldrift::kernel
