// SPDX-License-Identifier: GPL-3.0-or-later
#include "period_search.h"

#include <algorithm>
#include <numeric>

namespace gr::poldrift::kernel {
namespace {

// At least 1,024 products overlap at every lag, so a correlation is good to 0.03.
constexpr size_t record_length = period_search::longest + 1024;
constexpr size_t transform_size = record_length + period_search::longest;
// A pattern's is the square of the signal's share of the power: this at an SNR of 2 dB.
constexpr float repeats = 0.35F;

} // namespace

period_search::period_search()
    : d_forward(transform_size, fft::forward),
      d_products(transform_size),
      d_spectrum(transform_size)
{
}

void period_search::reset()
{
    d_filled = 0;
    d_period = 0;
    d_has_searched = false;
    d_listening = true;
}

void period_search::observe(const butterfly& filters, float power)
{
    if (!d_listening) {
        return;
    }
    const auto& [x_re, x_im, y_re, y_im] = filters.line;
    for (size_t n = 0; n < block_symbols; ++n) {
        const size_t at = filters.history() + n * filters.sps;
        const symbol_pair latest(quad{ x_re[at], x_im[at], y_re[at], y_im[at] });
        const symbol_pair products(product(latest.parts, conjugate(d_previous.parts)));
        d_products[d_filled + n] = (products.x() + products.y()) / power;
        d_previous = latest;
    }
    d_filled += block_symbols;
    if (d_filled == record_length) {
        d_products[0] = d_products[1]; // its partner is from before the record
        d_period = search();
        d_filled = 0;
        d_listening = false;
        d_has_searched = true;
    }
}

size_t period_search::search()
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

} // namespace gr::poldrift::kernel
