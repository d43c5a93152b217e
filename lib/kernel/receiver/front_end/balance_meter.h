// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/fft.h"
#include "kernel/core/matrices.h"

#include <optional>

namespace gr::poldrift::kernel {

/*!
 * Whether one polarization is much weaker than the other, and yet has a signal of its
 * own. A blind equalizer would not find that one, unless the inputs are first made
 * equally strong.
 *
 * It has a signal if the clock tone's matrix is as far from singular as the covariance
 * is. Where it is dark, the covariance has the noise, and the tone has nothing.
 */
class balance_meter
{
public:
    //! Takes the spectra of a block at 2 samples per symbol, and its clock \p tone.
    void observe(const std::array<fft_buffer, 2>& bins, const jones_matrix& tone)
    {
        if (is_ready()) {
            return;
        }
        const size_t size = bins[0].size();
        for (size_t k = size - size / 4; k != size / 4; k = (k + 1) % size) {
            const field_pair field{ bins[0][k], bins[1][k] };
            add_outer_product(d_covariance, field, field);
        }
        // Without the clock's phase, a signal's terms add up, and those of noise cancel.
        d_tone_balance +=
            determinant(tone) *
            std::polar(1 / squared_norm(tone), -2 * std::arg(tone[0] + tone[3]));
        ++d_blocks;
    }

    bool is_ready() const
    {
        return d_blocks == enough_blocks || (d_blocks > 0 && !is_uneven());
    }

    //! The covariance to the power -1/2, at a gain that keeps the power, if that is
    //! needed.
    std::optional<jones_matrix> whitening() const
    {
        // The ratio is near 1 for a signal, and near 0 with none.
        if (!is_uneven() || is_dark() ||
            std::abs(d_tone_balance) / enough_blocks < 0.6 * balance()) {
            return std::nullopt;
        }
        const double root = std::sqrt(std::abs(determinant(d_covariance)));
        const double trace = std::real(d_covariance[0] + d_covariance[3]);
        jones_matrix inverse_root = adjugate(d_covariance);
        inverse_root[0] += root;
        inverse_root[3] += root;
        return scaled(inverse_root, std::sqrt(trace / 2 / (trace + 2 * root)) / root);
    }

private:
    static constexpr int enough_blocks = 6;

    //! 1 / (r + 1 / r), for powers in the ratio r.
    double balance() const
    {
        return std::abs(determinant(d_covariance)) / squared_norm(d_covariance);
    }
    //! By more than 5 dB.
    bool is_uneven() const { return balance() < 0.29; }
    //! By more than 25 dB, where noise or rounding is all that could be raised.
    bool is_dark() const { return balance() < 3e-3; }

    jones_matrix d_covariance{};
    std::complex<double> d_tone_balance;
    int d_blocks = 0;
};

} // namespace gr::poldrift::kernel
