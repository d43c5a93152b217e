// SPDX-License-Identifier: GPL-3.0-or-later
#include "noise_curve.h"

#include "angles.h"

#include <algorithm>
#include <cmath>

namespace gr::poldrift::kernel {
namespace {

//! The mean squared distance to the nearest point, for noise of that \p power. The
//! integral is over a Fibonacci lattice of equally likely values of the noise.
double expected_distance(const alphabet& points, double power)
{
    const size_t per_point = std::max<size_t>(4096 / points.points().size(), 16);
    const double golden_angle = pi * (3 - std::sqrt(5.0));
    double angle = 0.0;
    double seen = 0.0;
    double added = 0.0;
    for (size_t i = 0; i < points.points().size(); ++i) {
        for (size_t n = 0; n < per_point; ++n, angle += golden_angle) {
            const double quantile =
                (static_cast<double>(n) + 0.5) / static_cast<double>(per_point);
            const sample noise(std::polar(std::sqrt(-power * std::log(quantile)), angle));
            const sample got = points.points()[i] + noise;
            seen += points.probabilities()[i] *
                    std::norm(got - points.nearest({ got, got }).x());
            added += points.probabilities()[i] * std::norm(noise);
        }
    }
    return power * seen / added;
}

} // namespace

double noise_curve::noise_behind(double distance, const alphabet& points) const
{
    // Below this, under one decision in a million is wrong.
    const double least = 0.02 * points.min_distance_squared();
    if (distance < least || !std::isfinite(distance)) {
        return distance;
    }
    const auto noise_at = [&](double node) { return least * std::pow(10, node / 20); };
    const auto distance_at = [&](size_t node) {
        if (d_distances[node] == 0) {
            d_distances[node] = static_cast<float>(
                expected_distance(points, noise_at(static_cast<double>(node))));
        }
        return static_cast<double>(d_distances[node]);
    };
    const size_t last = d_distances.size() - 2;
    auto node = std::min(static_cast<size_t>(20 * std::log10(distance / least)), last);
    while (node < last && distance_at(node + 1) < distance) {
        ++node;
    }
    const double beyond = std::log(distance / distance_at(node)) /
                          std::log(distance_at(node + 1) / distance_at(node));
    return std::max(noise_at(static_cast<double>(node) + std::clamp(beyond, 0.0, 1.0)),
                    distance);
}

} // namespace gr::poldrift::kernel
