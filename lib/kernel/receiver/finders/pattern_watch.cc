// SPDX-License-Identifier: GPL-3.0-or-later
#include "pattern_watch.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

namespace gr::poldrift::kernel {
namespace {

constexpr size_t longest = 1536;
// At least 1,024 products overlap at every lag, so a correlation is good to 0.03.
constexpr size_t record_length = longest + 1024;
constexpr size_t transform_size = record_length + longest;
// A pattern's is the square of the signal's share of the power: this at an SNR of 2 dB.
constexpr float repeats = 0.35F;

constexpr size_t ring_length = 2048;
static_assert(ring_length >= longest);
constexpr size_t compared_symbols = 1024;
// By chance, noise repeats with about 0.04 of its power, and never with this share.
constexpr float most_by_chance = 0.15F;

//! The noise that the constant modulus adds to a least-squares fit of one unknown to one
//! symbol.
float self_noise(const alphabet& points)
{
    const float cumulant = 2 + points.impropriety() - points.kurtosis();
    const double sixth = points.mean_of([](auto s) { return std::pow(std::norm(s), 3); });
    return (static_cast<float>(sixth) - points.kurtosis() * points.kurtosis()) /
           std::max(cumulant * cumulant, 0.01F);
}

} // namespace

// A pattern misleads if the fit to its own moduli errs by 4 % of the least squared
// distance. With few symbols for each unknown, even QPSK's moduli have false minima.
pattern_watch::pattern_watch(const alphabet& points, size_t span)
    : d_unknowns(2 * static_cast<float>(span)),
      d_least_distance(points.min_distance_squared()),
      d_misleading_period(static_cast<size_t>(
          std::clamp(self_noise(points) / (0.04F * d_least_distance), 32.0F, 1e4F) *
          d_unknowns)),
      d_forward(transform_size, fft::forward),
      d_products(transform_size),
      d_spectrum(transform_size),
      d_past_errors(ring_length)
{
}

void pattern_watch::observe(const planar_block& inputs, float power)
{
    if (!d_now.is_listening) {
        return;
    }
    for (size_t n = 0; n < block_symbols; ++n) {
        const symbol_pair latest = symbol_at(inputs, n);
        const symbol_pair products(
            product(latest.parts, conjugate(d_now.previous.parts)));
        d_products[d_now.filled++] = (products.x() + products.y()) / power;
        d_now.previous = latest;
    }
    if (d_now.filled == record_length) {
        d_products[0] = d_products[1]; // its partner is from before the record
        d_now.period = search();
        d_now.filled = 0;
        d_now.is_listening = false;
        d_now.has_searched = true;
    }
}

size_t pattern_watch::search()
{
    const auto end = d_products.begin() + record_length;
    const sample mean =
        std::accumulate(d_products.begin(), end, sample{}) / float{ record_length };
    std::for_each(d_products.begin(), end, [&](sample& value) { value -= mean; });
    std::fill(end, d_products.end(), sample{});
    d_forward(d_products.data(), d_spectrum.data());
    for (sample& bin : d_spectrum) {
        bin = std::norm(bin);
    }
    d_forward(d_spectrum.data(), d_products.data());

    const auto correlation = [&](size_t lag) {
        return d_products[lag].real() / d_products[0].real() * record_length /
               static_cast<float>(record_length - lag);
    };
    float highest = 0.0F;
    for (size_t lag = 2; lag < longest; ++lag) {
        highest = std::max(highest, correlation(lag));
    }
    // A stretch of equal symbols raises every short lag alike, and makes no peak. A y
    // that is a delayed x makes one, but no second.
    for (size_t lag = 2; lag < longest; ++lag) {
        if (correlation(lag) > 0.85F * highest && correlation(lag) > repeats &&
            correlation(lag) - correlation(lag + 1) > repeats / 2 &&
            (2 * lag >= longest || correlation(2 * lag) > correlation(lag) / 2)) {
            return lag;
        }
    }
    return 0;
}

// A tracker that spins can turn a false fit by a quadrant in each period, or swap its
// streams. So the errors are compared at any phase, and with those of either stream.
void pattern_watch::compare_periods(const block& tracked, quad noise)
{
    const size_t period = this->period();
    if (period == 0 || !tracked.is_followed) {
        d_now.followed = 0;
        d_now.repeated = {};
        d_now.repeating_error.reset();
        return;
    }
    for (size_t k = 0; k < block_symbols; ++k, ++d_now.followed) {
        const quad error = tracked.lit * (symbol_at(tracked.got, k).parts -
                                          symbol_at(tracked.decided, k).parts);
        if (d_now.followed >= period) {
            const quad past =
                conjugate(d_past_errors[(d_now.followed - period) % ring_length].parts);
            d_now.repeated[0] += product(error, past);
            d_now.repeated[1] += product(error, pick<2, 3, 0, 1>(past));
        }
        d_past_errors[d_now.followed % ring_length].parts = error;
        if (d_now.followed > period &&
            (d_now.followed - period) % compared_symbols == 0) {
            const auto& [same, swapped] = d_now.repeated;
            const quad squares = per_stream(same * same + swapped * swapped);
            const auto excess = [&](size_t lane) {
                return std::sqrt(squares[lane]) / compared_symbols -
                       most_by_chance * noise[lane];
            };
            d_now.repeating_error = std::max(excess(0), excess(2)) / d_least_distance;
            d_now.repeated = {};
        }
    }
}

std::optional<bool> pattern_watch::is_true_fit() const
{
    // With under 11/4 symbols for each unknown, the taps can put every one on any point.
    const float symbols_each = static_cast<float>(period()) / d_unknowns;
    if (symbols_each <= 2.75F) {
        return period() == 0;
    }
    // A true fit leaves a little, such as the pattern's mean where DC was removed. A
    // false one leaves 0.08 or more, unless each unknown has few symbols to bend.
    const std::optional<float> error = d_now.repeating_error;
    return error ? std::optional(*error < std::min(0.004F * symbols_each, 0.04F))
                 : std::nullopt;
}

} // namespace gr::poldrift::kernel
