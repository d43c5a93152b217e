// SPDX-License-Identifier: GPL-3.0-or-later
#include "snr_estimator.h"

namespace gr::poldrift::kernel {
namespace {

// 8,192 symbols on each stream give it to 0.03 dB.
constexpr float memory_blocks = 256;

} // namespace

void snr_estimator::observe(const planar_block& symbols,
                            const alphabet& points,
                            stream_mask lit)
{
    const auto add_square = [](quad sum, quad got, quad decided) {
        return sum + (got - decided) * (got - decided);
    };
    stride squares{};
    stride powers{};
    for (size_t first = 0; first < block_symbols; first += stride_symbols) {
        const stride got = stride_at(symbols, first);
        squares = each_plane(add_square, squares, got, nearest(got, points));
        powers = each_plane(add_square, powers, got, stride{});
    }
    const quad distance = per_stream(sums_of(squares)) * lit * (1.0F / block_symbols);
    if (distance[0] + distance[2] < 2.0F) { // neither wild nor NaN
        d_blocks = std::min(d_blocks + 1, memory_blocks);
        d_distance += (distance - d_distance) / d_blocks;
        d_power += (dot(sums_of(powers), lit)[0] / (block_symbols * lit_streams(lit)) -
                    d_power) /
                   d_blocks;
        d_lit = lit;
    }
}

double snr_estimator::noise(const alphabet& points) const
{
    if (d_blocks == 0.0F) {
        return NAN;
    }
    const double noise = d_lit[0] * d_curve.noise_behind(d_distance[0], points) +
                         d_lit[2] * d_curve.noise_behind(d_distance[2], points);
    return noise / lit_streams(d_lit);
}

} // namespace gr::poldrift::kernel
