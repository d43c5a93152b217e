// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/alphabet.h"
#include "kernel/receiver/filters/butterfly.h"

namespace gr::poldrift::kernel {

//! Of one window. None of it depends on the carrier's phase.
struct output_statistics {
    std::array<float, 2> power; //!< 1 is the constellation's
    //! The kurtosis, from the constellation's (0) to a Gaussian's (1). An even mix of two
    //! streams is at 1/2, and noise at an SNR of 10 dB gives 0.17.
    std::array<float, 2> blur;

    float total_power() const { return power[0] + power[1]; }
    //! Of both outputs together, in which a dark one has little say.
    float pooled_blur() const;
};

//! Measures the equalizer's outputs, a window of blocks at a time.
class output_monitor
{
public:
    //! The outputs might show one stream up to \p max_lag symbols apart.
    output_monitor(const alphabet& points, size_t max_lag);

    //! Returns whether the window is full.
    bool observe(const planar_block& outputs, const std::array<modulus_sums, 2>& moduli);
    //! Ends the window. The methods below are about its last symbols.
    output_statistics finish();
    void reset();

    //! Whether the outputs are one stream, at any lag.
    bool outputs_are_alike() const;
    //! The factor by which \p output holds the other one, \p lag symbols late.
    sample leak_into(size_t output, int lag) const;

    void keep(archive& state) { state(d_blocks, d_sums, d_latest); }

private:
    //! The mean of a[n] conj(b[n - lag]).
    sample correlation(size_t a, size_t b, int lag) const;
    float power_of(size_t output) const;

    float d_clean_cumulant;
    size_t d_max_lag;
    size_t d_blocks = 0;
    std::array<modulus_sums, 2> d_sums{};
    std::array<std::vector<sample>, 2> d_latest; // the outputs at the window's end
};

} // namespace gr::poldrift::kernel
