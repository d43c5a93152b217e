// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_search.h"

#include <algorithm>
#include <cmath>

namespace gr::poldrift::kernel {
namespace {

constexpr auto segment = static_cast<size_t>(segment_length);

// For unrelated streams, the sum over n segments of -31 ln(1 - coherence) has the
// distribution Gamma(n). It passes 36 + 3 n less than once in 1e16 tries.
float found_share(int64_t segments)
{
    const auto n = static_cast<float>(segments);
    return 1 - std::exp(-(36 + 3 * n) / ((segment_length - 1) * n));
}

// Their steps' normalized correlation is exponential, and passes this once in 1e17 tries.
constexpr float found_steps = 40.0F;

// Of a repeating sequence's matches, which differ by noise alone, the first must stand.
bool clearly_better(float share, float than)
{
    return share > 1.2F * than || 1.5F * (1.001F - share) < 1.001F - than;
}

quad ratio_or_zero(quad numerator, quad denominator)
{
    return denominator > 0.0F ? numerator / denominator : quad{};
}

//! The squared lengths of the sums of a conj(b) and of a b.
template <typename Lanes>
std::array<quad, 2> squared_products(const Lanes* a, const Lanes* b, size_t count)
{
    quad re_re{};
    quad im_im{};
    quad im_re{};
    quad re_im{};
    for (size_t k = 0; k < count; ++k) {
        re_re += a[k].re * b[k].re;
        im_im += a[k].im * b[k].im;
        im_re += a[k].im * b[k].re;
        re_im += a[k].re * b[k].im;
    }
    const auto norm = [](quad re, quad im) { return re * re + im * im; };
    return { norm(re_re + im_im, im_re - re_im), norm(re_re - im_im, im_re + re_im) };
}

//! The best delays so far, with or without conjugation.
struct leaders {
    void consider(int delay, quad shares, mirror image)
    {
        const auto match = [&](size_t output, size_t source) {
            return route_match{ { output, source, delay, image },
                                shares[2 * output + source] };
        };
        for (size_t swap = 0; swap < 2; ++swap) {
            const std::array<route_match, 2> pair{ match(0, swap), match(1, 1 - swap) };
            if (clearly_better(mean_share(pair), mean_share(common[swap]))) {
                common[swap] = pair;
            }
            for (size_t output = 0; output < 2; ++output) {
                if (clearly_better(pair[output].share, own[swap][output].share)) {
                    own[swap][output] = pair[output];
                }
            }
        }
    }

    //! A common delay comes first, since y is often a delayed copy of x.
    route_match best(size_t swap, size_t output) const
    {
        const route_match& alone = own[swap][output];
        const route_match& together = common[swap][output];
        return clearly_better(alone.share, together.share) ? alone : together;
    }

    static float mean_share(const std::array<route_match, 2>& pair)
    {
        return (pair[0].share + pair[1].share) / 2;
    }

    std::array<std::array<route_match, 2>, 2> own;    // by pairing, then output
    std::array<std::array<route_match, 2>, 2> common; // at one delay for both outputs
};

} // namespace

delay_search::side::side(size_t length)
    : symbols(length),
      steps(length),
      energy(length),
      step_energy(length)
{
}

void delay_search::side::derive_from_symbols(bool phase_only)
{
    complex_lanes previous;
    for (size_t k = 0; k < symbols.size(); ++k) {
        complex_lanes z = symbols[k];
        energy[k] = z.re * z.re + z.im * z.im;
        if (phase_only) {
            const quad e = energy[k];
            const quad length{
                std::sqrt(e[0]), std::sqrt(e[1]), std::sqrt(e[2]), std::sqrt(e[3])
            };
            z = { ratio_or_zero(z.re, length), ratio_or_zero(z.im, length) };
        }
        steps[k] = { z.re * previous.re + z.im * previous.im,
                     z.im * previous.re - z.re * previous.im };
        step_energy[k] = steps[k].re * steps[k].re + steps[k].im * steps[k].im;
        previous = z;
    }
    // By doubling: a running sum would keep the rounding error of a wild sample.
    for (size_t width = 1; width < segment; width *= 2) {
        for (size_t k = 0; k + width < symbols.size(); ++k) {
            energy[k] += energy[k + width];
            step_energy[k] += step_energy[k + width];
        }
    }
}

delay_search::delay_search(int max_delay)
    : d_max_delay(max_delay),
      d_received(static_cast<size_t>(std::min(max_delay, near_delays) + search_length)),
      d_sent(d_received)
{
    if (max_delay > near_delays) {
        d_far.emplace();
    }
}

//! So that a delay of \p centre looks like none.
void delay_search::load(const symbol_history& history, int64_t first, int centre)
{
    const auto length = static_cast<int64_t>(d_sent.symbols.size());
    const int64_t end = history.end() + std::min(centre, 0);
    const int64_t start = end - length;
    for (int64_t k = start; k < end; ++k) {
        const auto centred = [&](size_t source) {
            return *history.labels(source, k - centre) < 0
                       ? sample{}
                       : *history.sent(source, k - centre) - history.mean();
        };
        const quad received =
            k < first
                ? quad{}
                : symbol_pair(*history.received(0, k), *history.received(1, k)).parts;
        const quad sent = symbol_pair(centred(0), centred(1)).parts;
        const auto place = static_cast<size_t>(k - start);
        d_received.symbols[place] = { pick<0, 0, 2, 2>(received),
                                      pick<1, 1, 3, 3>(received) };
        d_sent.symbols[place] = { pick<0, 2, 0, 2>(sent), pick<1, 3, 1, 3>(sent) };
    }
    d_received.derive_from_symbols(true);
    d_sent.derive_from_symbols(false);
}

std::array<quad, 2> delay_search::shares_at(int delay, int64_t segments) const
{
    const size_t length = static_cast<size_t>(segments) * segment;
    const size_t latest = d_sent.symbols.size() - length;
    const size_t received = latest - static_cast<size_t>(std::max(-delay, 0));
    const size_t sent = latest - static_cast<size_t>(std::max(delay, 0));

    std::array<quad, 2> shares{};
    quad step_energy{};
    for (size_t k = 0; k < length; k += segment) {
        const std::array<quad, 2> squares = squared_products(
            &d_received.symbols[received + k], &d_sent.symbols[sent + k], segment);
        const quad energies = d_received.energy[received + k] * d_sent.energy[sent + k] *
                              static_cast<float>(segments);
        shares[0] += ratio_or_zero(squares[0], energies);
        shares[1] += ratio_or_zero(squares[1], energies);
        step_energy += d_sent.step_energy[sent + k];
    }

    // A signal that spins too fast for a segment shows only in its steps. It ranks below
    // any other match.
    const std::array<quad, 2> steps =
        squared_products(&d_received.steps[received], &d_sent.steps[sent], length);
    const float least = found_share(segments);
    for (size_t image = 0; image < 2; ++image) {
        const quad score = ratio_or_zero(steps[image], step_energy);
        const quad spinning =
            score > found_steps ? score * (least / static_cast<float>(length)) : quad{};
        shares[image] = shares[image] > least ? shares[image] : spinning;
    }
    return shares;
}

search_result delay_search::run(const symbol_history& history, int64_t first, int likely)
{
    const int centre = d_far ? likely : 0;
    return run_near(history, first, &centre, 1);
}

search_result delay_search::run_far(const symbol_history& history,
                                    int64_t first,
                                    int likely,
                                    std::optional<int64_t> turn)
{
    if (!d_far) {
        return {};
    }
    constexpr int block = far_search::delays_per_block;
    constexpr int blocks_per_turn = 4;
    const auto late = static_cast<int>(std::min<int64_t>(d_max_delay, history.end()));
    const int early = std::min(late, most_early);
    const int late_blocks = (late + block - 1) / block;
    const int others = late_blocks - 1 + (early + block - 1) / block;
    far_search::suggestions best;
    d_far->try_block(history, first, 1, late, best);
    for (int k = 0; k < (turn ? std::min(blocks_per_turn, others) : others); ++k) {
        const auto number =
            static_cast<int>((turn.value_or(0) * blocks_per_turn + k) % others) + 1;
        const bool is_late = number < late_blocks;
        const int nearest =
            is_late ? 1 + number * block : (late_blocks - number) * block - 1;
        d_far->try_block(history, first, nearest, is_late ? late : early, best);
    }
    std::array<int, 3> centres{ likely };
    size_t count = 1;
    for (size_t k = 0; k < 2; ++k) {
        centres[count] = best.delays[k];
        count += best.scores[k] > 0 ? 1 : 0;
    }
    if (count == 3 && std::abs(centres[2]) < std::abs(centres[1])) {
        std::swap(centres[1], centres[2]);
    }
    return count > 1 ? run_near(history, first, centres.data(), count) : search_result{};
}

search_result delay_search::run_near(const symbol_history& history,
                                     int64_t first,
                                     const int* centres,
                                     size_t count)
{
    const int64_t segments =
        std::min(history.end() - first, search_length) / segment_length;
    if (segments < 1) {
        return {};
    }
    leaders plain;
    leaders conjugated;
    for (const int* centre = centres; centre < centres + count; ++centre) {
        load(history, first, *centre);
        // From the centre outwards, so that the nearest of equal matches wins.
        for (int step = 0; step <= 2 * std::min(d_max_delay, near_delays); ++step) {
            const int offset = step % 2 == 0 ? -step / 2 : (step + 1) / 2;
            const int delay = *centre + offset;
            const std::array<quad, 2> shares = shares_at(offset, segments);
            if (delay <= d_max_delay && -delay <= std::min(d_max_delay, most_early) &&
                dot(shares[0] + shares[1], quad{} + 1.0F)[0] > 0.0F) {
                plain.consider(delay, shares[0], mirror::none);
                conjugated.consider(delay, shares[1], mirror::conjugate);
            }
        }
    }

    search_result result;
    std::array<float, 2> share{};
    std::array<bool, 2> skewed{};
    for (size_t swap = 0; swap < 2; ++swap) {
        std::array<route_match, 2> pair;
        for (size_t output = 0; output < 2; ++output) {
            const route_match one = plain.best(swap, output);
            const route_match other = conjugated.best(swap, output);
            pair[output] = clearly_better(other.share, one.share) ? other : one;
            result.best[output][output ^ swap] = pair[output];
        }
        share[swap] = leaders::mean_share(pair);
        skewed[swap] = pair[0].path.delay != pair[1].path.delay;
    }
    result.swapped = skewed[0] && !skewed[1] ? !clearly_better(share[0], share[1])
                                             : clearly_better(share[1], share[0]);
    return result;
}

} // namespace gr::poldrift::kernel
