// SPDX-License-Identifier: GPL-3.0-or-later
#include "alphabet.h"

#include "checks.h"
#include "quaternion.h"

#include <algorithm>
#include <limits>

namespace gr::poldrift::kernel {
namespace {

// At unit power, points this close are the same.
constexpr float tolerance = 1e-3F;

float rms_of(const point_list& points)
{
    const auto count = static_cast<double>(points.size());
    require_between("the number of constellation points", count, 2, 4096);
    double energy = 0.0;
    for (const sample point : points) {
        energy += std::norm(std::complex<double>(point));
    }
    const double rms = std::sqrt(energy / count);
    require_between("the RMS of the constellation's points", rms, 1e-6, 1e6);
    return static_cast<float>(rms);
}

} // namespace

alphabet::alphabet(const point_list& points)
    : d_points(points),
      d_scale(rms_of(points)),
      d_min_distance_squared(std::numeric_limits<float>::max())
{
    for (size_t i = 0; i < d_points.size(); ++i) {
        d_points[i] /= d_scale;
        for (size_t earlier = 0; earlier < i; ++earlier) {
            const float squared = std::norm(d_points[i] - d_points[earlier]);
            if (squared < tolerance * tolerance) {
                reject("the distance between constellation points " +
                           std::to_string(earlier) + " and " + std::to_string(i),
                       "at least 0.001 of their RMS",
                       std::sqrt(squared));
            }
            d_min_distance_squared = std::min(d_min_distance_squared, squared);
        }
    }
    find_grid();
    find_symmetries();
}

std::optional<size_t> alphabet::index_of(sample z) const
{
    const size_t index = nearest_index(z);
    if (std::norm(z - d_points[index]) < 0.01F * d_min_distance_squared) {
        return index;
    }
    return std::nullopt;
}

size_t alphabet::search(sample z) const
{
    size_t best = 0;
    float least = std::numeric_limits<float>::max();
    for (size_t i = 0; i < d_points.size(); ++i) {
        const float squared = std::norm(z - d_points[i]);
        best = squared < least ? i : best;
        least = std::min(least, squared);
    }
    return best;
}

alphabet::axis alphabet::axis_through(std::vector<float> values)
{
    std::sort(values.begin(), values.end());
    axis levels{ 1.0F, values.front() };
    for (size_t i = 1; i < values.size(); ++i) {
        levels.count += values[i] - values[i - 1] > tolerance ? 1.0F : 0.0F;
    }
    if (levels.count > 1.0F) {
        levels.spacing = (values.back() - values.front()) / (levels.count - 1.0F);
        levels.inverse_spacing = 1.0F / levels.spacing;
    }
    return levels;
}

void alphabet::find_grid()
{
    std::vector<float> across;
    std::vector<float> up;
    for (const sample point : d_points) {
        across.push_back(point.real());
        up.push_back(point.imag());
    }
    d_columns = axis_through(across);
    d_rows = axis_through(up);
    if (d_columns.count * d_rows.count != static_cast<float>(d_points.size())) {
        return;
    }
    std::vector<size_t> grid;
    for (int row = 0; row < static_cast<int>(d_rows.count); ++row) {
        for (int column = 0; column < static_cast<int>(d_columns.count); ++column) {
            const sample node{ d_columns.first +
                                   d_columns.spacing * static_cast<float>(column),
                               d_rows.first + d_rows.spacing * static_cast<float>(row) };
            grid.push_back(search(node));
            if (std::abs(node - d_points[grid.back()]) > tolerance / 10) {
                return;
            }
        }
    }
    d_grid = grid;
}

void alphabet::find_symmetries()
{
    const auto turn = [](size_t step, size_t order) {
        return sample(std::polar(
            1.0, two_pi * static_cast<double>(step) / static_cast<double>(order)));
    };
    const auto is_symmetry = [this](sample rotation) {
        return std::all_of(d_points.begin(), d_points.end(), [&](sample point) {
            return index_of(point * rotation).has_value();
        });
    };
    // The order divides the number of points, or of those away from the origin.
    size_t order = std::min<size_t>(d_points.size(), 64);
    while (order > 1 && (d_points.size() % order > 1 || !is_symmetry(turn(1, order)))) {
        --order;
    }
    for (size_t step = 0; step < order; ++step) {
        d_symmetries.push_back(turn(step, order));
    }
}

} // namespace gr::poldrift::kernel
