// SPDX-License-Identifier: GPL-3.0-or-later
#include "blind_criterion.h"

#include <algorithm>

namespace gr::poldrift::kernel {
namespace {

// Above 0.4, a stream in quadrature is driven out. At 1, BPSK's gain would be free.
constexpr float line_weight = 0.7F;

// The step falls as this over the windows so far, as a running mean's does. Any faster,
// and the slowest taps would keep the noise of the start.
constexpr float cooling_windows = 2.5F;

//! By then the algorithm's noise is well within the decisions' cells. The step is then
//! tried afresh, or left to the rings.
int last_cooling_window(const alphabet& points)
{
    return static_cast<int>(std::clamp(4 / points.min_distance_squared(), 48.0F, 200.0F));
}

ring_set radii(const alphabet& points)
{
    std::vector<float> all;
    for (const sample point : points.points()) {
        all.push_back(std::abs(point));
    }
    std::sort(all.begin(), all.end());
    ring_set rings{ all.front() * all.front(), {} };
    float inner = all.front();
    for (const float outer : all) {
        if (outer - inner > 0.01F) {
            const float between = (inner + outer) / 2;
            rings.boundaries.push_back(
                { between * between, outer * outer - inner * inner });
            inner = outer;
        }
    }
    return rings;
}

bool is_shaped(const alphabet& points)
{
    const auto& chances = points.probabilities();
    const auto [least, most] = std::minmax_element(chances.begin(), chances.end());
    return *most > 1.01 * *least;
}

} // namespace

blind_criterion::blind_criterion(const alphabet& points)
    : d_radii(radii(points)),
      d_scale(points.scale()),
      d_line_weight(points.is_proper() ? 0.0F : line_weight),
      d_has_wide_rings(points.min_distance_squared() > 0.06F),
      d_last_cooling_window(last_cooling_window(points)),
      // Close rings pull in slowly from afar, so they wait for a cleaner start.
      d_patience(std::min(2 + static_cast<int>(d_radii.boundaries.size()), 8)),
      d_has_rings(points.is_proper() && !is_shaped(points))
{
    const float kurtosis = points.kurtosis();
    d_constant_modulus = { kurtosis - d_line_weight * points.impropriety(), {} };
    // The outermost points must not reach the bound, or it would move the gain.
    float outermost = d_radii.innermost;
    for (const auto& boundary : d_radii.boundaries) {
        outermost += boundary.increment;
    }
    d_most_pull = std::clamp(outermost + 0.5F - d_constant_modulus.innermost, 3.0F, 6.0F);

    const float cumulant = 2 + points.impropriety() - kurtosis;
    d_can_start = cumulant > 0.3F; // 64-QAM shaped to 5.6 bits

    // Noise of a quarter of the least squared distance makes one symbol in four wrong.
    const float signal_share = 1 / (1 + points.min_distance_squared() / 4);
    // The worse of two noisy measures is too high by about 0.02.
    d_blur_limit = 1 - signal_share * signal_share + 0.02F;
}

//! They converge faster, and up to 64-QAM they are quiet enough for the tracker to lock.
bool blind_criterion::tries_rings_first() const
{
    return may_end_on_rings && d_has_rings && d_has_wide_rings &&
           now.cooling_windows == 0;
}

bool blind_criterion::is_on_rings(size_t output) const
{
    return d_has_rings && is_open(output) &&
           (!awaits_tracker || tries_rings_first() ||
            now.cooling_windows > d_last_cooling_window);
}

modulus_goal blind_criterion::goal(size_t output) const
{
    return { is_on_rings(output) ? &d_radii : &d_constant_modulus,
             d_scale,
             d_most_pull,
             d_line_weight };
}

float blind_criterion::step_factor() const
{
    if (!awaits_tracker || now.cooling_windows > d_last_cooling_window) {
        return 1.0F;
    }
    // For the densest points, an eye that looks open still has too much interference.
    const int windows = std::max(now.cooling_windows - (d_has_wide_rings ? 0 : 16), 0);
    return cooling_windows / (cooling_windows + static_cast<float>(windows));
}

bool blind_criterion::converged() const
{
    // While a tracker may yet lock, it is the better judge.
    const bool judges = d_has_rings && is_on_rings(0) && is_on_rings(1);
    return judges && now.blur < d_blur_limit;
}

void blind_criterion::resume(const progress& before, const output_statistics& window)
{
    now = before;
    if (awaits_tracker && !converged()) {
        now.cooling_windows = 12; // the taps are good: keep them quiet
        now.blur = window.pooled_blur();
    }
}

void blind_criterion::review(const output_statistics& window, std::optional<size_t> dark)
{
    float worse = -1.0F;
    for (size_t out = 0; out < 2; ++out) {
        const size_t judged = dark == out ? 1 - out : out;
        const float blur = window.blur[judged];
        // Several rings also hold an output at the wrong gain, which one modulus cannot.
        const bool wrong_gain =
            !d_radii.boundaries.empty() && std::abs(window.power[judged] - 1.0F) > 0.1F;
        // Moduli that are more even than the points' belong to another signal.
        const bool open =
            blur > -0.2F && (is_open(out) ? blur < 0.35F && !wrong_gain : blur < 0.25F);
        int& open_windows = now.open_windows[out];
        open_windows = open ? std::min(open_windows + 1, d_patience) : 0;
        worse = std::max(worse, blur);
    }
    now.blur += (worse - now.blur) * (now.blur > 0.25F || worse > 0.35F ? 0.6F : 0.2F);

    // From 15 dB down, noise often takes 16-QAM to the wrong ring, which costs 0.5 dB and
    // more.
    const bool overlap = !d_radii.boundaries.empty() && now.blur > 0.07F;
    if (blurred_windows < most_blurred && now.blur < 0.5F) {
        blurred_windows = overlap || !converged() ? blurred_windows + 1 : 0;
    }
    cool_down();
}

void blind_criterion::cool_down()
{
    now.ring_windows = is_open(0) && is_open(1) ? std::min(now.ring_windows + 1, 12) : 0;
    if (tries_rings_first()) {
        const bool too_noisy = now.ring_windows == 12 && now.blur > d_blur_limit;
        now.cooling_windows = awaits_tracker && too_noisy ? 1 : 0;
    } else if (now.blur > 0.4F) {
        now.cooling_windows = std::clamp(now.cooling_windows - 2, 0, 16);
    } else if (now.cooling_windows < d_last_cooling_window) {
        ++now.cooling_windows;
    } else {
        const bool on_rings = may_end_on_rings && d_has_rings && is_open(0) && is_open(1);
        now.cooling_windows = on_rings ? d_last_cooling_window + 1 : 0;
    }
}

} // namespace gr::poldrift::kernel
