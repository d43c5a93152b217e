// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_traits.h"

#include "kernel/core/angles.h"
#include "kernel/core/checks.h"

#include <algorithm>

namespace gr::poldrift::kernel {

namespace {

// Over this many symbols, lasers of 1e-5 wander by 0.13 rad.
constexpr size_t widest_pilot_spacing = 256;

size_t widest_spacing(const frame& known)
{
    const std::vector<size_t>& at = known.positions();
    size_t widest = at.front() + known.length() - at.back();
    for (size_t i = 1; i < at.size(); ++i) {
        widest = std::max(widest, at[i] - at[i - 1]);
    }
    return widest;
}

} // namespace

stream_mask lit_in(const frame& known)
{
    const auto lit = [&](size_t stream) {
        const std::vector<sample>& symbols = known.symbols(stream);
        return std::any_of(
                   symbols.begin(), symbols.end(), [](sample z) { return z != sample{}; })
                   ? 1.0F
                   : 0.0F;
    };
    return quad{ lit(0), lit(0), lit(1), lit(1) };
}

bool has_pilots(const frame& known)
{
    return widest_spacing(known) <= widest_pilot_spacing;
}

void require_trackable(const alphabet& points, const frame& known)
{
    // That of 64-QAM shaped to 5.6 bits. Gaussian symbols have 2, and say nothing of the
    // phase.
    if (points.kurtosis() > 1.7F && !has_pilots(known)) {
        reject("symbols that are shaped this strongly need pilots: the widest spacing of "
               "the frame's known symbols",
               "at most 256",
               static_cast<double>(widest_spacing(known)));
    }
}

size_t longest_run(const frame& known)
{
    const std::vector<size_t>& at = known.positions();
    size_t longest = 1;
    for (size_t i = 1, run = 1; i < at.size() && !known.is_whole(); ++i) {
        run = at[i] == at[i - 1] + 1 ? run + 1 : 1;
        longest = std::max(longest, run);
    }
    return longest;
}

bool has_own_line(const alphabet& points, const frame& known)
{
    double of_known = 0;
    for (const sample symbol : known.symbols(0)) {
        of_known += std::pow(std::norm(symbol / points.scale()), 2);
    }
    const double of_data = std::abs(points.mean_of([](auto z) { return z * z * z * z; }));
    return known.is_whole() ||
           of_data * static_cast<double>(known.data_count()) > 2 * of_known;
}

double alias_spacing(const frame& known)
{
    // Repeated frames make the multiples of their own rate alike. Below the first one
    // tried, the front end could not tell either.
    const std::vector<size_t>& at = known.positions();
    const auto length = static_cast<double>(known.length());
    const double step = std::ceil(length / 8192) / length;
    for (auto k = static_cast<int>(std::ceil(1 / (128 * step)));
         k * step <= 0.1 && !known.is_whole();
         ++k) {
        std::complex<double> sum;
        for (const size_t position : at) {
            sum += std::polar(1.0, two_pi * k * step * static_cast<double>(position));
        }
        if (std::abs(sum) > 0.85 * static_cast<double>(at.size())) {
            return k * step;
        }
    }
    return 1;
}

} // namespace gr::poldrift::kernel
