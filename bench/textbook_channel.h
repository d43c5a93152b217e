// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/types.h>

#include <cmath>
#include <random>

//! The model as one would first write it: double, the standard library's Gaussians, libm.
class textbook_channel
{
public:
    using sample = gr::poldrift::sample;

    textbook_channel(double samp_rate,
                     double laser_linewidth,
                     double pol_linewidth,
                     double noise_voltage)
        : d_phase_step(std::sqrt(2 * M_PI * laser_linewidth / samp_rate)),
          d_alpha_step(std::sqrt(2 * M_PI * pol_linewidth / samp_rate)),
          d_noise(noise_voltage / std::sqrt(2.0))
    {
    }

    void process(const sample* x_in,
                 const sample* y_in,
                 sample* x_out,
                 sample* y_out,
                 size_t count)
    {
        for (size_t k = 0; k < count; ++k) {
            const complex carrier = std::polar(1.0, d_phase);
            const complex x = x_in[k];
            const complex y = y_in[k];
            x_out[k] = sample(carrier * (d_j[0] * x + d_j[1] * y) + noise());
            y_out[k] = sample(carrier * (d_j[2] * x + d_j[3] * y) + noise());
            step();
        }
    }

private:
    using complex = std::complex<double>;

    double gaussian() { return d_normal(d_generator); }

    complex noise()
    {
        return d_noise > 0 ? d_noise * complex{ gaussian(), gaussian() } : complex{};
    }

    void step()
    {
        d_phase += d_phase_step * gaussian();
        const double a1 = d_alpha_step * gaussian();
        const double a2 = d_alpha_step * gaussian();
        const double a3 = d_alpha_step * gaussian();
        const double theta = std::sqrt(a1 * a1 + a2 * a2 + a3 * a3);
        const double c = std::cos(theta);
        const double s = theta > 0 ? std::sin(theta) / theta : 1.0;
        const gr::poldrift::jones_matrix m{ complex(c, -s * a1),
                                            complex(-s * a3, -s * a2),
                                            complex(s * a3, -s * a2),
                                            complex(c, s * a1) };
        d_j = { m[0] * d_j[0] + m[1] * d_j[2],
                m[0] * d_j[1] + m[1] * d_j[3],
                m[2] * d_j[0] + m[3] * d_j[2],
                m[2] * d_j[1] + m[3] * d_j[3] };
    }

    double d_phase_step;
    double d_alpha_step;
    double d_noise;
    double d_phase = 0.0;
    gr::poldrift::jones_matrix d_j{ 1.0, 0.0, 0.0, 1.0 };
    std::mt19937_64 d_generator;
    std::normal_distribution<double> d_normal;
};
