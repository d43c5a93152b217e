// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_follower.h"

#include "frame_traits.h"
#include "kernel/core/checks.h"
#include "kernel/core/matrices.h"

#include <algorithm>
#include <utility>

namespace gr::poldrift::kernel {
namespace {

// Page's cumulative sum of the log-likelihood that the symbols are the known ones. Other
// symbols reach the top once in exp(24) tries. A block takes off no more than a quarter,
// so a slip is mended before the frame is given up.
constexpr float full_evidence = 24;
constexpr float worst_block = -6;

// The same kind of sum of errors, in units of the noise, of which 2 are due. Noise alone
// reaches this once in 1e6 known symbols, and is then refitted to what it was.
constexpr float slip_allowance = 3.5F;
constexpr float slip_from = 13;

// The slow mean is good to 4 %, and the quick one to 9 %.
constexpr float noise_memory = 512;
constexpr float recent_memory = 32;
constexpr float retuning_factor = 1.15F;
constexpr double output_memory = 1024;

// Two such windows differ by 10 % by chance.
constexpr size_t settling_window = 96;
// Below 3 dB, no code that is used with these constellations can mend the symbols.
constexpr float most_noise = 0.5F;
// Symbols that are all known need no code, but below -6 dB there is no clock.
constexpr float most_noise_if_whole = 4;
// A frame that is taken at a wrong start has a fifth of its known symbols wrong, or more.
// A slip in the training gives up to 0.06.
constexpr float most_strays = 0.08F;

field_pair as_field(const symbol_pair& pair) { return { pair.x(), pair.y() }; }

//! Calls \p visit with the place in its block of each symbol that has a bit in \p known.
template <typename Visit>
void for_each_known(uint32_t known, const Visit& visit)
{
    for (; known != 0; known &= known - 1) {
        visit(static_cast<size_t>(__builtin_ctz(known)));
    }
}

} // namespace

frame_follower::frame_follower(frame known, const alphabet& points)
    : d_frame(std::move(known)),
      d_lit(lit_in(d_frame)),
      d_most_noise(d_frame.is_whole() ? most_noise_if_whole : most_noise),
      d_to_unit(1 / points.scale()),
      d_harmless_noise(points.min_distance_squared() / 20),
      d_slicers{ soft_slicer(points), soft_slicer(points) }
{
    const std::vector<size_t>& positions = d_frame.positions();
    for (size_t i = 0, k = 0; k < d_frame.length(); ++k) {
        d_next_known.push_back(static_cast<uint32_t>(i));
        i += i < positions.size() && positions[i] == k ? 1 : 0;
    }
    double energy = 0;
    for (size_t i = 0; i < positions.size(); ++i) {
        const symbol_pair symbol(d_frame.symbols(0)[i], d_frame.symbols(1)[i]);
        energy += power(symbol * d_to_unit) / lit_streams(d_lit);
    }
    d_known_power = static_cast<float>(energy / static_cast<double>(positions.size()));
    require_between("the RMS of the frame's symbols over that of the constellation",
                    std::sqrt(d_known_power),
                    0.25,
                    4);
    doubt();
}

void frame_follower::start_at(const frame_place& place)
{
    d_place = place;
    lose_frame();
}

//! The taps may not suit the channel that comes next.
void frame_follower::lose_frame()
{
    d_settled = false;
    d_measured = 0;
    d_window_noise = 0;
    d_last_window_noise = INFINITY;
    doubt();
}

void frame_follower::doubt()
{
    d_evidence = 0;
    d_following = false;
    d_noise = quad{} + most_noise;
    d_recent_noise = most_noise;
    d_noise_count = 0;
    d_gain = quad{} + 1.0F;
    d_output_count = 0;
    d_misfit = slip_from;
    d_stray_share = 0.75F * most_strays;
    d_since_slip = {};
}

uint32_t frame_follower::tell(int64_t first, planar_block& symbols) const
{
    if (!d_place) {
        return 0;
    }
    const auto length = static_cast<int64_t>(d_frame.length());
    const std::vector<size_t>& positions = d_frame.positions();
    const quad scale = d_to_unit * quad{
        1, d_place->mirrored[0] ? -1.0F : 1.0F, 1, d_place->mirrored[1] ? -1.0F : 1.0F
    };
    int64_t start = ((first - d_place->origin) % length + length) % length;
    uint32_t known = 0;
    for (size_t i = d_next_known[start];; ++i) {
        if (i == positions.size()) {
            i = 0;
            start -= length;
        }
        const auto k = static_cast<size_t>(static_cast<int64_t>(positions[i]) - start);
        if (k >= block_symbols) {
            return known;
        }
        const symbol_pair symbol(d_frame.symbols(0)[i], d_frame.symbols(1)[i]);
        put(symbols, k, symbol_pair(symbol.parts * scale));
        known |= 1U << k;
    }
}

std::optional<unitary> frame_follower::review(const planar_block& received,
                                              const tracked_block& tracked,
                                              float phase_rate,
                                              const alphabet& points)
{
    index += block_symbols;
    std::optional<unitary> mended;
    if (d_misfit > 0) {
        d_since_slip = scaled(d_since_slip, std::polar(1.0F, phase_rate * block_symbols));
    }
    float log_ratio = 0;
    const quad fit{ std::log(1 + 1 / d_noise[0]), 0, std::log(1 + 1 / d_noise[2]), 0 };
    // With every symbol known, the carrier cannot slip.
    const bool may_slip = !d_following || !d_frame.is_whole();
    for_each_known(tracked.known, [&](size_t k) {
        const symbol_pair known = symbol_at(tracked.decided, k);
        const quad got = on_lit(symbol_at(tracked.got, k).parts);
        const quad error = got - on_lit(known.parts);
        quad errors = per_stream(error * error);
        errors = errors < 1e4F ? errors : quad{} + 1e4F; // a wild sample, or NaN
        const quad misses = errors / d_noise;
        const quad ratio = per_stream(got * got) / (1.0F + d_noise) - misses + fit;
        // A whole pattern may be so noisy that only both streams together show it.
        const float shown =
            d_frame.is_whole() ? (ratio[0] + ratio[2]) / 2 : std::min(ratio[0], ratio[2]);
        log_ratio += shown > worst_block ? std::min(shown, -worst_block) : worst_block;

        std::optional<unitary> found;
        if (may_slip) {
            // As it would be at the next block's start.
            const sample ahead = std::polar(
                d_to_unit, -phase_rate * static_cast<float>(block_symbols + 1 - k));
            found = refit(known,
                          symbol_pair(times(symbol_at(received, k).parts, ahead)),
                          misses[0] + misses[2],
                          tracked.estimates[k / stride_symbols]);
        }
        const bool strays = d_following && misses[0] + misses[2] > slip_from;
        d_stray_share += (static_cast<float>(strays) - d_stray_share) / noise_memory;
        mended = found ? found : mended;
        if (d_misfit < slip_from || !d_following || !may_slip) {
            note_noise(errors);
            const quad excess = per_stream(error * on_lit(known.parts)) / d_known_power;
            if (d_following && !strays) {
                d_gain += (1.0F + excess - d_gain) / noise_memory;
            }
        }
    });
    weigh_evidence(std::max(log_ratio, worst_block));
    for (size_t stream = 0; stream < 2 && d_following && d_frame.data_count() > 0;
         ++stream) {
        const float change = d_noise[2 * stream] / d_slicers[stream].noise();
        if (std::max(change, 1 / change) > retuning_factor + 2 / d_noise_count) {
            d_slicers[stream].tune(points, d_noise[2 * stream]);
        }
    }
    return mended;
}

//! Puts the lit stream in place of a dark one, so that it alone is judged.
quad frame_follower::on_lit(quad parts) const
{
    return d_lit > 0 ? parts : pick<2, 3, 0, 1>(parts);
}

void frame_follower::weigh_evidence(float log_ratio)
{
    d_evidence = std::clamp(d_evidence + log_ratio, 0.0F, full_evidence);
    if (d_following && d_evidence == 0) {
        lose_frame();
    }
    d_following = d_following || d_evidence == full_evidence;
}

void frame_follower::note_noise(quad error_powers)
{
    // Noise passes this once in 400 symbols. A slip or a spike must not count in full.
    const quad most = 6.0F * d_noise;
    const quad errors = error_powers < most ? error_powers : most;
    const float mean = (errors[0] + errors[2]) / 2;
    d_noise_count = std::min(d_noise_count + 1, noise_memory);
    d_noise += (errors - d_noise) / (d_noise_count + 3);
    d_recent_noise +=
        (mean - d_recent_noise) / std::min(d_noise_count + 3, recent_memory);
    const float change = 2 * d_recent_noise / (d_noise[0] + d_noise[2]);
    if (std::max(change, 1 / change) > 1.6F || !d_following) {
        d_noise *= change;
        d_output_count = std::min<double>(d_output_count, recent_memory);
        d_noise_count = std::min(d_noise_count, d_following ? recent_memory : 8);
    }
    d_noise = d_noise > 1e-5F ? d_noise : quad{} + 1e-5F;
    d_noise = d_noise < 2 * d_most_noise ? d_noise : quad{} + 2 * d_most_noise;
    d_recent_noise = std::clamp(d_recent_noise, 1e-5F, 2 * d_most_noise);

    if (d_following && !d_settled) {
        d_window_noise += mean / settling_window;
        if (++d_measured % settling_window == 0) {
            d_settled = d_window_noise > 0.85F * d_last_window_noise ||
                        d_window_noise < d_harmless_noise;
            d_last_window_noise = std::exchange(d_window_noise, 0.0F);
        }
    }
}

//! \p miss is the squared error over the noise.
std::optional<unitary> frame_follower::refit(const symbol_pair& known,
                                             const symbol_pair& received,
                                             float miss,
                                             const unitary& estimate)
{
    if (d_misfit < slip_from && miss > slip_from) {
        d_since_slip = {}; // the earlier ones were noise, before this slip
    }
    d_misfit = std::clamp(d_misfit + miss - slip_allowance, 0.0F, slip_from);
    if (d_misfit == 0) {
        d_since_slip = {};
        return std::nullopt;
    }
    // No rotation mends a symbol of the wrong length.
    const float excess = std::sqrt(power(received)) - std::sqrt(power(known));
    if (!(excess * excess < 4 * (d_noise[0] + d_noise[2]))) {
        return std::nullopt;
    }
    d_since_slip = scaled(d_since_slip, 0.8);
    add_outer_product(d_since_slip, as_field(known), as_field(received));
    if (d_misfit < slip_from) {
        return std::nullopt;
    }
    // One symbol fixes only one of two directions. The other turns with it, as in a slip
    // of the carrier.
    jones_matrix sum = estimate.matrix();
    sum = scaled(sum, 0.15 * inner_product(sum, d_since_slip));
    std::transform(
        sum.begin(), sum.end(), d_since_slip.begin(), sum.begin(), std::plus());
    return unitary(sum);
}

void frame_follower::correct_aim(tracked_block& tracked) const
{
    const quad factor = (1.0F + noise() / d_known_power) / (1.0F + noise());
    for_each_known(tracked.known, [&](size_t k) {
        put(tracked.decided,
            k,
            symbol_pair(symbol_at(tracked.decided, k).parts * factor));
    });
}

void frame_follower::measure(int64_t first, const planar_block& got)
{
    planar_block known;
    for_each_known(tell(first, known), [&](size_t k) {
        const float error = power(symbol_pair(on_lit(symbol_at(got, k).parts -
                                                     symbol_at(known, k).parts))) /
                            2;
        // Until the noise is known, a stray symbol cannot be told from it.
        if (d_noise_count >= recent_memory && error < 6 * (d_noise[0] + d_noise[2])) {
            d_output_count = std::min(d_output_count + 1, output_memory);
            d_output_noise += (error - d_output_noise) / d_output_count;
        }
    });
}

double frame_follower::output_noise() const
{
    const bool has_enough = d_output_count >= recent_memory;
    return has_enough ? d_output_noise : (d_noise[0] + d_noise[2]) / 2;
}

bool frame_follower::is_clear() const
{
    return std::max(d_noise[0], d_noise[2]) < d_most_noise && d_stray_share < most_strays;
}

float frame_follower::information() const
{
    const float data_share =
        static_cast<float>(d_frame.data_count()) / static_cast<float>(d_frame.length());
    return (1 - data_share) * d_known_power +
           data_share * (d_slicers[0].information() + d_slicers[1].information()) / 2;
}

} // namespace gr::poldrift::kernel
