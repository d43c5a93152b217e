// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_history.h"

#include "kernel/core/fft.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::poldrift::kernel {
namespace {

// Squares of sums of such samples still fit a float.
constexpr float largest_sample = 1e15F;

symbol_pair tamed(const symbol_pair& z)
{
    const quad nan_if_bad = z.parts * 0.0F;
    const quad limit = quad{} + largest_sample;
    quad parts = nan_if_bad + pick<1, 0, 3, 2>(nan_if_bad) == 0.0F ? z.parts : quad{};
    parts = parts < limit ? parts : limit;
    return symbol_pair(parts > -limit ? parts : -limit);
}

sample mean_or_zero(const point_list& points)
{
    const sample mean = std::accumulate(points.begin(), points.end(), sample{}) /
                        static_cast<float>(points.size());
    return std::abs(mean) > 0.01F ? mean : sample{};
}

} // namespace

symbol_history::symbol_history(const point_list& constellation, int64_t at_least)
    : d_points(constellation),
      d_mean(mean_or_zero(d_points.points())),
      d_mask(power_of_two_from(static_cast<size_t>(at_least)) - 1)
{
    // One more, so that a loop over pairs may read past an odd end.
    const size_t size = d_mask + 1 + longest_row + 1;
    for (stream& each : d_streams) {
        for (zeros* const ring : { &each.received, &each.sent }) {
            ring->reset(static_cast<sample*>(std::calloc(size, sizeof(sample))));
            if (!*ring) {
                throw std::bad_alloc();
            }
        }
        each.labels.assign(size, outside_record);
    }
}

void symbol_history::append(stream& to,
                            const sample* received,
                            const sample* sent,
                            size_t count) const
{
    const size_t first = slot(d_end);
    std::copy_n(sent, count, &to.as_sent[first % segment_length]);
    const float to_unit_power = 1 / d_points.scale();
    const auto store = [&](size_t k, sample kept, int index) {
        to.received[first + k] = kept;
        to.sent[first + k] = d_points.point_or_zero(index);
        const int no_point = sent[k] == sample{} ? dark : off_constellation;
        to.labels[first + k] = index >= 0 ? index : no_point;
    };
    size_t k = 0;
    for (; k + 1 < count; k += 2) {
        const symbol_pair kept = tamed(symbol_pair(load_quad(received + k)));
        const std::array<int, 2> index =
            d_points.indices_of(symbol_pair(load_quad(sent + k)) * to_unit_power);
        store(k, kept.x(), index[0]);
        store(k + 1, kept.y(), index[1]);
    }
    if (k < count) {
        store(k,
              tamed({ received[k], {} }).x(),
              d_points.indices_of(symbol_pair(sent[k], {}) * to_unit_power)[0]);
    }
}

void symbol_history::push(const std::array<const sample*, 2>& received,
                          const std::array<const sample*, 2>& sent,
                          size_t count)
{
    const size_t segment = slot(d_end - d_end % segment_length);
    append(d_streams[0], received[0], sent[0], count);
    append(d_streams[1], received[1], sent[1], count);
    d_end += static_cast<int64_t>(count);
    for (stream& each : d_streams) {
        if (d_end % segment_length == 0) {
            check_segment(each);
        }
        if (segment < longest_row) {
            const size_t copy = segment + d_mask + 1;
            std::copy_n(&each.received[segment], segment_length, &each.received[copy]);
            std::copy_n(&each.sent[segment], segment_length, &each.sent[copy]);
            std::copy_n(&each.labels[segment], segment_length, &each.labels[copy]);
        }
    }
}

// At a wrong scale some symbols still land on points, and so do a dark stream's zeros if
// 0 is a point. Only the whole segment shows that.
void symbol_history::check_segment(stream& latest)
{
    const size_t first = slot(d_end - segment_length);
    int* const labels = &latest.labels[first];
    const bool unlit = std::all_of(latest.as_sent.begin(),
                                   latest.as_sent.end(),
                                   [](sample z) { return z == sample{}; });
    if (!unlit && std::count(labels, labels + segment_length, off_constellation) <=
                      segment_length / 4) {
        latest.lit_until = d_end;
        return;
    }
    if (!unlit) {
        d_refused = latest.as_sent;
    }
    std::fill_n(&latest.sent[first], segment_length, sample{});
    std::fill_n(labels, segment_length, unlit ? dark : off_constellation);
}

double symbol_history::sent_scale() const
{
    float largest = 0.0F;
    for (const sample z : d_refused) {
        largest = std::max(largest, std::abs(z));
    }
    // Of scales that fit, the largest: shaped symbols may all be inner points.
    float best = 0.0F;
    for (const sample point : d_points.points()) {
        const float scale = largest / std::abs(point);
        const auto fits = [&](sample z) {
            const sample nearest = d_points.nearest({ z / scale, {} }).x();
            return std::norm(z / scale - nearest) <
                   1e-4F * d_points.min_distance_squared();
        };
        if (std::isnormal(scale) && scale > best &&
            std::all_of(d_refused.begin(), d_refused.end(), fits)) {
            best = scale;
        }
    }
    return best / d_points.scale();
}

} // namespace gr::poldrift::kernel
