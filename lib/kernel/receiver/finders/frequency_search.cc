// SPDX-License-Identifier: GPL-3.0-or-later
#include "frequency_search.h"

#include "kernel/core/angles.h"

#include <algorithm>
#include <optional>

namespace gr::poldrift::kernel {
namespace {

// For QAM, 1,024 symbols in sums of 8 span 1/64 of the symbol rate either way, and the
// line of 64-QAM stands 20 dB above the rest.
constexpr size_t symbols_per_sum = 8;
constexpr size_t sum_count = 128;
constexpr size_t bins = 4 * sum_count;
// Two streams of noise pass this multiple of their mean once in 600 searches.
constexpr float significant = 7.5F;
// The 16th power of a noisy symbol has no line left.
constexpr size_t highest_order = 8;

} // namespace

frequency_search::frequency_search(const alphabet& points)
    : d_order(points.symmetries().size()),
      d_transform(bins, fft::forward),
      d_sums{ fft_buffer(bins), fft_buffer(bins) },
      d_spectra(d_sums)
{
}

bool frequency_search::add(const symbol_window& received)
{
    if (d_order > highest_order) {
        return false;
    }
    for (size_t first = 0; first < window_length; first += symbols_per_sum, ++d_filled) {
        symbol_pair sum;
        for (size_t k = first; k < first + symbols_per_sum; ++k) {
            quad raised = received[k].parts;
            for (size_t exponent = 1; exponent < d_order; ++exponent) {
                raised = product(raised, received[k].parts);
            }
            sum.parts += raised;
        }
        d_sums[0][d_filled] = sum.x();
        d_sums[1][d_filled] = sum.y();
    }
    return d_filled == sum_count;
}

std::optional<float> frequency_search::finish()
{
    reset();
    d_transform(d_sums[0].data(), d_spectra[0].data());
    d_transform(d_sums[1].data(), d_spectra[1].data());
    float total = 0.0F;
    float highest = 0.0F;
    size_t peak = 0;
    for (size_t bin = 0; bin < bins; ++bin) {
        const float height = std::norm(d_spectra[0][bin]) + std::norm(d_spectra[1][bin]);
        total += height;
        peak = height > highest ? bin : peak;
        highest = std::max(highest, height);
    }
    if (!(highest > significant * total / bins)) {
        return std::nullopt;
    }
    return static_cast<float>(two_pi * wrap_turns(static_cast<double>(peak) / bins) /
                              static_cast<double>(symbols_per_sum * d_order));
}

} // namespace gr::poldrift::kernel
