// SPDX-License-Identifier: GPL-3.0-or-later
#include "band_response.h"

#include "kernel/core/angles.h"
#include "kernel/receiver/common/unitary.h"

namespace gr::poldrift::kernel {
namespace {

constexpr size_t steps = std::tuple_size_v<band_response> - 1;

// A lag along the fibre's own axis cannot be told from its delay. With this weight on the
// delay, the lesser one is taken if the axes are within 13 degrees.
constexpr float weight_of_delay = 0.05F;

//! The rotation from each frequency to the next, as the vector part of its quaternion. It
//! is the vector of polarization-mode dispersion (Heffner, IEEE Photon. Technol. Lett. 4,
//! 1066, 1992).
std::array<quad, steps> rotations(const band_response& response, int lag)
{
    const auto lossless = [&](size_t bin) {
        const auto turn = std::polar(1.0, pi * frequency_of(bin) * lag);
        return times({ std::conj(turn), 0, 0, turn }, unitary(response[bin]).matrix());
    };
    std::array<quad, steps> found{};
    for (size_t bin = 0; bin < steps; ++bin) {
        const quad turn =
            unitary(times(lossless(bin + 1), adjugate(lossless(bin)))).column();
        found[bin] = turn * quad{ 0, 1, 1, 1 } * std::copysign(1.0F, turn[0]);
    }
    return found;
}

} // namespace

// A fibre's vector changes slowly across the band, and a wrong lag makes it spin.
int likeliest_lag(const band_response& response, int most)
{
    int best = 0;
    float least = INFINITY;
    for (int lag = -most; lag <= most; ++lag) {
        quad sum{};
        float squares = 0;
        for (const quad turn : rotations(response, lag)) {
            sum += turn;
            squares += dot(turn, turn)[0];
        }
        const float cost = squares - (1 - weight_of_delay) * dot(sum, sum)[0] / steps;
        best = cost < least ? lag : best;
        least = std::min(least, cost);
    }
    return best;
}

double differential_delay(const band_response& response, int lag)
{
    const auto turns = rotations(response, lag);
    const quad mean = (turns[2] + turns[3] + turns[4] + turns[5]) / 4;
    return std::asin(std::sqrt(std::min(dot(mean, mean)[0], 1.0F))) /
           (pi * frequency_of(5));
}

double dependent_loss_db(const band_response& response)
{
    // For singular values in the ratio r, the squared norm is r + 1 / r times the
    // determinant.
    double nepers = 0;
    for (size_t bin = 2; bin <= 6; ++bin) {
        const double sum =
            squared_norm(response[bin]) / std::abs(determinant(response[bin]));
        nepers += std::acosh(std::max(sum / 2, 1.0)) / 5;
    }
    return 20 / std::log(10.0) * nepers;
}

} // namespace gr::poldrift::kernel
