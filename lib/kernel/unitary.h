// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/types.h>

namespace gr::poldrift::kernel {

struct symbol_pair {
    sample x;
    sample y;

    symbol_pair operator*(float gain) const { return { x * gain, y * gain }; }
    float power() const { return std::norm(x) + std::norm(y); }
};

//! Per unit of gradient, at unit symbol power. 1/2 would cancel an error in one symbol.
struct gradient_steps {
    float phase;
    float pol;
};

//! The matrix carrier [[a, -b*], [b, a*]]: the model's four degrees of freedom.
struct unitary {
    sample carrier = 1.0F;
    sample a = 1.0F;
    sample b = 0.0F;

    symbol_pair operator*(const symbol_pair& in) const
    {
        const sample x = carrier * in.x;
        const sample y = carrier * in.y;
        return { a * x - std::conj(b) * y, b * x + std::conj(a) * y };
    }

    jones_matrix matrix() const
    {
        return { carrier * a, -carrier * std::conj(b), carrier * b, carrier * std::conj(a) };
    }

    //! Multiplies by exp(i (phase + alpha.sigma)), down the gradient of |wanted - got|^2.
    void step(const symbol_pair& got, const symbol_pair& wanted, gradient_steps size)
    {
        const float on_x = (std::conj(got.x) * wanted.x).imag();
        const float on_y = (std::conj(got.y) * wanted.y).imag();
        const float phase = size.phase * (on_x + on_y);
        const float alpha1 = size.pol * (on_x - on_y);
        const sample cross = // -alpha3 + i alpha2
            size.pol * (std::conj(got.x) * wanted.y - got.y * std::conj(wanted.x));

        const float phase_squared = phase * phase;
        const float alpha_squared = alpha1 * alpha1 + std::norm(cross);
        if (!(phase_squared + alpha_squared < 1.0F)) {
            return; // a wild sample, or NaN
        }
        // Cosines to second order, and a Newton step that keeps the lengths at 1.
        const sample diagonal{ 1.5F - 0.5F * (std::norm(a) + std::norm(b)) -
                                   0.5F * alpha_squared,
                               alpha1 };
        carrier *= sample(1.5F - 0.5F * std::norm(carrier) - 0.5F * phase_squared, phase);
        const sample old_a = a;
        a = diagonal * a - std::conj(cross) * b;
        b = cross * old_a + std::conj(diagonal) * b;
    }
};

//! The unitary matrix nearest to any positive multiple of \p matrix.
inline unitary nearest_unitary(const jones_matrix& matrix)
{
    const auto& [xx, xy, yx, yy] = matrix;
    const std::complex<double> carrier = std::polar(1.0, std::arg(xx * yy - xy * yx) / 2);
    const std::complex<double> a = xx * std::conj(carrier) + std::conj(yy) * carrier;
    const std::complex<double> b = yx * std::conj(carrier) - std::conj(xy) * carrier;
    const double length = std::sqrt(std::norm(a) + std::norm(b));
    if (!(length > 0.0)) {
        return {};
    }
    return { sample(carrier), sample(a / length), sample(b / length) };
}

} // namespace gr::poldrift::kernel
