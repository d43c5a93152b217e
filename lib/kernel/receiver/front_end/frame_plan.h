// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>

// In this folder, frequencies are in symbol rates and times in symbols, unless a name or
// a comment says otherwise.
namespace gr::poldrift::kernel {

//! A tenth is promised. The rest keeps an estimate of a tenth off the limit.
constexpr double max_freq_offset = 0.11;

//! The sizes of the front end's overlap-save frames.
struct frame_plan {
    //! \param dispersion       By how many symbols -1/2 lags +1/2.
    //! \param expected_offset  The carrier is sought within max_freq_offset of it.
    frame_plan(double samples_per_symbol,
               double pulse_rolloff,
               double dispersion,
               double expected_offset);

    //! Half the width of the signal's spectrum.
    double half_band() const { return (1 + rolloff) / 2; }
    //! New samples in each frame.
    size_t hop() const { return size - 2 * margin; }
    //! A frame's length, which is also the number of bins in one symbol rate.
    double symbols() const { return static_cast<double>(size) / ratio; }
    double hop_symbols() const { return static_cast<double>(hop()) / ratio; }

    //! The nearest to \p frequency that may be tuned to.
    double tunable(double frequency) const
    {
        return std::clamp(frequency,
                          std::max(hint - max_freq_offset, -highest_offset),
                          std::min(hint + max_freq_offset, highest_offset));
    }

    double ratio;
    double rolloff;
    double spread;
    double hint;
    double highest_offset; //!< that the frames have room for
    size_t margin;         //!< samples at each end of a frame, which the filter spoils
    size_t size;
    size_t filtered_size; //!< of a frame after the inverse transform
    ptrdiff_t reach;      //!< the bins from -reach to reach are kept; reach < size
    ptrdiff_t span;       //!< the same for the survey of the band, which may wrap around
};

//! The matched filter's gain, \p beyond the band's edge at 1/2.
double root_raised_cosine(double beyond, double rolloff);

} // namespace gr::poldrift::kernel
