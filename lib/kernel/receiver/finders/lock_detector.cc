// SPDX-License-Identifier: GPL-3.0-or-later
#include "lock_detector.h"

#include "kernel/core/angles.h"

namespace gr::poldrift::kernel {
namespace {

// The ratio to the decoy's error is 1.04 +- 0.07 without a lock, and about 0.7 at a bit
// error rate of 2e-2. Chance then reaches full evidence once in 1e9 windows.
constexpr float even_ratio = 0.9F;
constexpr float full_evidence = 0.4F;
constexpr float most_per_window = full_evidence / 2;

// A lock that is not clean is announced once acquisition has had this many tries at it.
constexpr unsigned trial_windows = 6;

enum class content : unsigned char { data, constant, one_stream_twice };

//! Decisions on a carrier, or on one polarization split in two, can be clean.
content content_of(const window_sums& sums, const alphabet& points, stream_mask lit)
{
    constexpr float share = 1.0F / window_length;
    const symbol_pair mean(sums.total * share);
    const quad variance = per_stream(sums.energy * share - mean.parts * mean.parts);
    const quad missing = lit * (0.25F * points.variance()) - variance;
    if (std::max(missing[0], missing[2]) > 0.0F) {
        return content::constant;
    }
    const sample overlap = sums.overlap() * share - mean.x() * std::conj(mean.y());
    const float limit = 0.3F * (variance[0] + variance[2]);
    const bool alike = std::norm(overlap) > limit * limit;
    return alike ? content::one_stream_twice : content::data;
}

//! Points all around the origin are turned halfway to their next symmetry. Points on a
//! line would leave it, locked or not, so they get intersymbol interference instead.
quad decoy_errors(const symbol_window& got, const alphabet& points)
{
    const sample turn(
        std::polar(1.0, pi / static_cast<double>(points.symmetries().size())));
    const bool proper = points.is_proper();
    decision_error error(points);
    quad previous = got.back().parts;
    for (const symbol_pair& pair : got) {
        const symbol_pair decoy(proper ? times(pair.parts, turn)
                                       : 0.8F * pair.parts - 0.6F * previous);
        error.add(decoy, points.nearest(decoy));
        previous = pair.parts;
    }
    return error.means();
}

//! The share of symbols within 0.22 of the least distance from their decisions. Gaussian
//! noise leaves 0.27 there at the FEC limit. A denser constellation than the given one
//! has as small an error, but leaves 0.16 or less.
float nearness(const symbol_window& got,
               const symbol_window& decided,
               const alphabet& points,
               stream_mask lit)
{
    const float limit = 0.05F * points.min_distance_squared();
    quad count{};
    for (size_t k = 0; k < window_length; ++k) {
        const quad error = got[k].parts - decided[k].parts;
        count += per_stream(error * error) < limit ? lit : quad{};
    }
    return (count[0] + count[2]) / (lit_streams(lit) * window_length);
}

} // namespace

void lock_detector::review(const symbol_window& got,
                           const symbol_window& decided,
                           const window_sums& sums,
                           const alphabet& points,
                           stream_mask lit,
                           float noise_power)
{
    const decision_error& measured = sums.error;
    const float error = measured.worst(lit);
    const content found = content_of(sums, points, lit);
    // Below 1/12, which is what an error spread along one axis alone gives.
    d_clean = error < (points.is_proper() ? 0.07F : 0.055F);
    d_as_expected =
        error < std::max(2.5F * noise_power / points.min_distance_squared(), 0.025F);
    d_error = found == content::data ? error : 1.0F;

    float change = most_per_window;
    if (error > 0.3F || (found == content::one_stream_twice && !d_following)) {
        change = -full_evidence;
    } else if (found != content::data) {
        // A lock outlasts a preamble of 2,000 equal symbols, at whose edges the streams
        // look alike, but none begins on one.
        change = error < 0.15F ? -full_evidence / 16 : -most_per_window;
    } else if (error > 0.17F && !promising()) {
        change = 0.0F; // no decoy could save it
    } else if (!d_clean) {
        const quad ratios = lit * measured.means() / decoy_errors(got, points);
        // A dark stream that lights up shows in the error alone.
        const float ratio = std::max({ ratios[0], ratios[2], error / 0.2F });
        change = std::clamp(even_ratio - ratio, -most_per_window, most_per_window);
    }
    d_evidence = std::clamp(d_evidence + change, 0.0F, full_evidence);

    d_windows = promising() ? d_windows + 1 : 0;
    const float weight = 1 / static_cast<float>(std::clamp(d_windows, 1U, 8U));
    // The worst axis counts, or BPSK with noise across it would pass for QPSK.
    const quad by_axis = points.is_proper() ? lit * measured.by_axis() : quad{} + error;
    d_axis_errors += weight * (by_axis - d_axis_errors);
    const float mean_error = std::max(
        { d_axis_errors[0], d_axis_errors[1], d_axis_errors[2], d_axis_errors[3] });
    if (promising()) {
        d_mean_nearness +=
            weight *
            ((d_clean ? 0.5F : nearness(got, decided, points, lit)) - d_mean_nearness);
    }
    d_following = d_following ? promising() : d_evidence == full_evidence;
    const bool tried = d_clean || d_windows > trial_windows;
    d_locked = d_following &&
               (d_locked ? mean_error < 0.165F && d_mean_nearness > 0.17F
                         : tried && mean_error < 0.152F && d_mean_nearness > 0.21F);
}

bool lock_detector::in_doubt() const
{
    // A short pattern has false locks that are clean, but not as clean as the true one.
    const unsigned searching = d_as_expected ? 2 * trial_windows : 128;
    return !(d_clean && d_as_expected) && (d_windows <= searching || d_windows % 17 == 0);
}

} // namespace gr::poldrift::kernel
