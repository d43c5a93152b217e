// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft_slicer.h"

#include <algorithm>

namespace gr::poldrift::kernel {

soft_slicer::soft_slicer(const alphabet& points)
    : d_means(size_t{ side } * side),
      d_columns(side * points.points().size())
{
    tune(points, 1.0F);
}

void soft_slicer::tune(const alphabet& points, float noise)
{
    d_noise = noise;
    // Below this, under one decision in 5,000 is wrong, and the cells would be too
    // coarse.
    const float power = std::max(noise, points.min_distance_squared() / 30);
    float reach = 0.0F;
    for (const sample point : points.points()) {
        reach = std::max({ reach, std::abs(point.real()), std::abs(point.imag()) });
    }
    d_cells_per_unit = side / (2 * reach + 4 * std::sqrt(power));
    const auto centre = [&](size_t cell) {
        return (static_cast<float>(cell) - (side - 1) / 2.0F) / d_cells_per_unit;
    };
    const auto likelihood = [&](float miss) {
        return miss * miss < 40 * power ? std::exp(-miss * miss / power) : 0.0F;
    };
    for (size_t i = 0; i < d_columns.size(); ++i) {
        d_columns[i] = likelihood(centre(i % side) - points.points()[i / side].real());
    }

    double mass = 0;
    double across =
        0; // the mean square of a decision's part at right angles to the symbol
    for (size_t row = 0; row < side; ++row) {
        std::array<float, side> sum{};
        std::array<float, side> re{};
        std::array<float, side> im{};
        for (size_t i = 0; i < points.points().size(); ++i) {
            const sample point = points.points()[i];
            const float weight = static_cast<float>(points.probabilities()[i]) *
                                 likelihood(centre(row) - point.imag());
            for (size_t column = 0; column < side && weight > 0; ++column) {
                const float term = weight * d_columns[i * side + column];
                sum[column] += term;
                re[column] += term * point.real();
                im[column] += term * point.imag();
            }
        }
        for (size_t column = 0; column < side; ++column) {
            const sample got(centre(column), centre(row));
            const sample mean = sum[column] > 1e-25F
                                    ? sample(re[column], im[column]) / sum[column]
                                    : points.nearest({ got, got }).x();
            d_means[row * side + column] = mean;
            mass += sum[column];
            across += sum[column] * std::pow((mean * std::conj(got)).imag(), 2);
        }
    }
    d_information = std::min(static_cast<float>(across / mass) * 2 / power, 1.0F);
}

} // namespace gr::poldrift::kernel
