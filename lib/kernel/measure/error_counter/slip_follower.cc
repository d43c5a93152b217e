// SPDX-License-Identifier: GPL-3.0-or-later
#include "slip_follower.h"

#include "kernel/core/angles.h"

#include <algorithm>
#include <cmath>

namespace gr::poldrift::kernel {
namespace {

// 256 symbols, after the segment that holds the slip itself.
constexpr int64_t clean_segments = 8;

// A clean stretch's phase has spread + |mean| / 2 below this share of the angle from a
// turn to the edge of its sector. A spinning phase enters at the edge, so that at any
// speed, and however far it has come, it gives 1/2 or more.
constexpr double clean_phase = 0.36;

// A wandering phase passes that now and then by luck. But it spends only half its time in
// the inner half of a sector, and a locked one nearly all. So the latest 32 segments must
// show that too, unless the stretch's own spread is far too small for luck.
constexpr float locked_centred_share = 0.75F;
constexpr double beyond_luck = 0.08;

// A turning polarization enters at 45 degrees, and gives a mean of 0.17 or more.
constexpr double clean_crosstalk = 0.07;

// A long, mixed start must not count against the clean symbols that follow it. So a core
// begins after the last mixed segment, and can be clean by itself. A turning polarization
// enters the core at 0.11 or more, and gives at least a quarter of that.
constexpr float mixed_crosstalk = 0.15F;
constexpr double clean_core_crosstalk = 0.02;
constexpr int64_t clean_core_segments = 24;

// A slip, or a search for a new delay, is over in this many segments. It is no spin.
constexpr int64_t longest_slip = 48;

// Another route must fit better by this factor, since repeating data fits several alike.
constexpr float clearly = 1.1F;

double half_sector(const alphabet& points)
{
    return two_pi / 2 /
           static_cast<double>(std::max<size_t>(points.symmetries().size(), 2));
}

sample unturned(sample product, const alphabet& points, size_t turn)
{
    return product * std::conj(points.symmetries()[turn]);
}

slip_follower::stretch empty_stretch(const alignment& assumed, int64_t start)
{
    slip_follower::stretch empty;
    empty.assumed = assumed;
    empty.start = start;
    return empty;
}

} // namespace

slip_follower::slip_follower(const symbol_history& history,
                             const route& path,
                             int64_t start,
                             int64_t end)
    : d_history(&history),
      d_delay{ path.delay, path.delay },
      d_centred_cosine(static_cast<float>(std::cos(half_sector(history.points()) / 2)))
{
    const correlation found = correlate(history, path, start, end - start);
    fit best = best_fit(path, found);
    const route swapped{ path.output, path.source, path.delay, mirror::iq_swap };
    if (history.points().symmetries().size() % 4 != 0) {
        const fit other =
            best_fit(swapped, correlate(history, swapped, start, end - start));
        best = other.score > clearly * best.score ? other : best;
    }
    d_current = best.assumed;
    if (found.coherence() < least_coherence) {
        const float ratio = std::sqrt(found.received_energy / found.sent_energy);
        d_current.amplitude = std::isnormal(ratio) ? ratio : 1.0F;
    }
}

slip_follower::fit slip_follower::best_fit(const route& path,
                                           const correlation& found) const
{
    const alphabet& points = d_history->points();
    fit best{ { path }, 0.0F };
    for (size_t turn = 0; turn < points.symmetries().size(); ++turn) {
        if (const float along = unturned(found.product, points, turn).real();
            along > best.score) {
            best.assumed.turn = turn;
            best.score = along;
        }
    }
    if (found.coherence() > 0.0F) {
        best.assumed.amplitude = found.amplitude();
        best.cosine = best.score / std::sqrt(std::norm(found.product));
        best.score /= std::sqrt(found.sent_energy * found.received_energy);
    }
    return best;
}

// Well below the usual coherence, a signal is taken for another: short patterns resemble
// themselves at a wrong delay. The square leaves more room where there is more noise.
float slip_follower::least_signal() const
{
    return std::max(least_coherence, 0.75F * d_usual_coherence * d_usual_coherence);
}

slip_follower::fit slip_follower::best_fit_at(int64_t start,
                                              const correlation& on_current) const
{
    const route& now = d_current.path;
    fit best;
    const auto consider = [&](const route& path, const correlation& found) {
        if (found.coherence() > least_signal()) {
            const fit other = best_fit(path, found);
            best = other.score > clearly * best.score ? other : best;
        }
    };
    consider(now, on_current);
    const bool quarter_turns = d_history->points().symmetries().size() % 4 == 0;
    for (const size_t source : { now.source, 1 - now.source }) {
        for (const mirror image : { mirror::none, mirror::conjugate, mirror::iq_swap }) {
            // A mirror image is in the wiring, and does not come and go.
            const bool possible = d_locked ? image == now.image
                                           : image != mirror::iq_swap || !quarter_turns;
            const route path{ now.output, source, d_delay[source], image };
            if (possible && !(path == now) && clearly * best.score < 1.0F) {
                consider(path, correlate(*d_history, path, start));
            }
        }
    }
    return best;
}

//! Returns whether it is still a candidate.
bool slip_follower::extend(candidate& open, int64_t start) const
{
    const alphabet& points = d_history->points();
    const alignment assumed = open.whole.assumed;
    const route& path = assumed.path;
    const correlation found = correlate(*d_history, path, start);
    if (found.coherence() <= least_signal()) {
        return ++open.misses < 2;
    }
    const double phase = std::arg(unturned(found.product, points, assumed.turn));
    const float leak = crosstalk(*d_history, path, d_delay[1 - path.source], start);
    open.misses = 0;
    for (stretch* const sums : { &open.whole, &open.core }) {
        sums->segments += 1;
        sums->phase += phase;
        sums->phase_squared += phase * phase;
        sums->crosstalk += leak;
        sums->coherence += found.coherence();
        sums->amplitude.add(found.amplitude(), found.sent_energy, found.error_energy());
    }
    // Noise alone may pass for mixing in one segment, but not in the mean of several.
    open.recent_crosstalk += (std::min(leak, 1.0F) - open.recent_crosstalk) / 8;
    if (leak > mixed_crosstalk && open.recent_crosstalk > mixed_crosstalk / 2) {
        open.core = empty_stretch(assumed, start);
    }
    // Well past the edge, so that noise cannot make a slow spin seem to start inside.
    return std::abs(phase) < 1.5 * half_sector(points);
}

bool slip_follower::is_clean(const stretch& open, double most_crosstalk) const
{
    const auto count = static_cast<double>(open.segments);
    const double mean = open.phase / count;
    const double spread =
        std::sqrt(std::max(open.phase_squared / count - mean * mean, 0.0));
    const double edge = half_sector(d_history->points());
    return spread + std::abs(mean) / 2 < clean_phase * edge &&
           open.crosstalk / count < most_crosstalk &&
           (d_centred_share > locked_centred_share || spread < beyond_luck * edge ||
            !d_locked);
}

std::optional<slip_follower::stretch>
slip_follower::clean_part(const candidate& open) const
{
    if (open.whole.segments >= clean_segments && is_clean(open.whole, clean_crosstalk)) {
        return open.whole;
    }
    if (open.core.segments >= clean_core_segments &&
        is_clean(open.core, clean_core_crosstalk)) {
        return open.core;
    }
    return std::nullopt;
}

//! Returns the place for a new one: a free one, or else that of the youngest.
std::optional<slip_follower::candidate>* slip_follower::extend_candidates(int64_t start)
{
    std::optional<candidate>* place = d_candidates.data();
    for (std::optional<candidate>& open : d_candidates) {
        if (open && !extend(*open, start)) {
            open.reset();
        }
        if (*place && (!open || open->whole.start > (*place)->whole.start)) {
            place = &open;
        }
    }
    return place;
}

std::optional<slip_follower::stretch> slip_follower::judge(int64_t start)
{
    const correlation found = correlate(*d_history, d_current.path, start);
    const fit best = best_fit_at(start, found);
    const bool present = best.score > 0.0F;
    const bool holds = present && best.assumed.same_as(d_current);

    // Chosen by the segment before, so that this one's noise does not bias the mean.
    if (d_held > 0 && found.coherence() > 0.0F) {
        d_current.amplitude = d_amplitude.follow(found, d_current.amplitude);
    }
    if (present) {
        d_centred_share +=
            ((best.cosine > d_centred_cosine ? 1.0F : 0.0F) - d_centred_share) / 32;
    }
    d_lit = found.sent_energy > 0.0F;
    if (holds) {
        d_usual_coherence += (found.coherence() - d_usual_coherence) / 8;
        d_spin_when_held = d_spin;
    } else if (d_lit) {
        d_spin.add(phase_advance(*d_history, d_current.path, start),
                   found.product * std::conj(d_last_product));
    }
    d_last_product = found.product;
    const float power = found.coherence() > least_coherence
                            ? std::norm(found.product / found.sent_energy)
                            : 0.0F;
    d_signal_power += (power - d_signal_power) / 2;
    d_judged += 1;
    d_held_ever += static_cast<int>(holds);
    d_held = holds ? d_held + 1 : 0;
    d_failed = d_held > 1 ? 0 : d_failed + (d_lit ? 1 : 0);
    d_missing = std::clamp<int64_t>(
        d_missing + (present || !d_lit ? -1 : 1), 0, search_length / segment_length);

    std::optional<candidate>* const place = extend_candidates(start);
    if (!present || (holds && d_locked)) {
        return std::nullopt;
    }
    for (const std::optional<candidate>& open : d_candidates) {
        if (open && open->whole.assumed.same_as(best.assumed)) {
            std::optional<stretch> clean = clean_part(*open);
            if (clean) {
                clean->assumed.amplitude = clean->amplitude.value();
            }
            return clean;
        }
    }
    const stretch fresh = empty_stretch(best.assumed, start);
    *place = candidate{ fresh, fresh };
    return std::nullopt;
}

void slip_follower::take(const stretch& clean)
{
    if (d_failed <= longest_slip) {
        d_spin = d_spin_when_held;
    }
    d_current = clean.assumed;
    d_amplitude = amplitude_follower(clean.amplitude);
    d_usual_coherence =
        static_cast<float>(clean.coherence / static_cast<double>(clean.segments));
    d_signal_power = d_current.amplitude * d_current.amplitude;
    d_locked = true;
    d_held = clean_segments;
    d_failed = 0;
    forget_stretches();
}

alignment slip_follower::yielded(alignment assumed) const
{
    assumed.path.source = 1 - assumed.path.source;
    assumed.path.delay = d_delay[assumed.path.source];
    return assumed;
}

bool slip_follower::learn(const search_result& result)
{
    const size_t output = d_current.path.output;
    const std::array<int, 2> before = d_delay;
    float share = 0.0F;
    for (size_t source = 0; source < 2; ++source) {
        // A stream that is not here now would most likely come as the others do.
        for (const route_match& match : { result.best[output][source],
                                          result.best[1 - output][source],
                                          result.best[output][1 - source] }) {
            if (match.found()) {
                d_delay[source] = match.path.delay;
                break;
            }
        }
        share = std::max(share, result.best[output][source].share);
    }
    if (share > 0.0F) { // The SNR may have fallen for good.
        d_usual_coherence = std::min(d_usual_coherence, share);
    }
    return d_delay != before;
}

int slip_follower::earliest_delay() const
{
    return std::min({ d_current.path.delay, d_delay[0], d_delay[1] });
}

} // namespace gr::poldrift::kernel
