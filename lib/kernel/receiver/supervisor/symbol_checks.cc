// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_checks.h"

namespace gr::poldrift::kernel {
namespace {

// Random data fails each of the checks less than once in exp(this), or 5e8, tries.
constexpr double surprise = 20;

// In bits. Half of the points give 1, and still 0.47 with one decision in eight wrong, as
// at the lock's limit. Shaping that is mild enough for a blind start gives up to 0.3.
constexpr double harmless_misuse = 0.35;

// BPSK that fills QPSK doubles the coincidences, or at the lock's limit adds 70 %.
constexpr double harmless_excess = 1.4;
// Pairs are told apart by the low 8 bits of each index.
constexpr size_t folded = 256;

} // namespace

symbol_checks::symbol_checks(const alphabet& points, size_t most_lag)
    : d_most_lag(std::min<size_t>(most_lag, 64)),
      d_shares(points.points().size()),
      d_input_correlation(d_most_lag + 1),
      d_pair_counts(folded * folded)
{
    d_indices.reserve(most_symbols);
}

void symbol_checks::reset()
{
    d_indices.clear();
    std::fill(d_input_correlation.begin(), d_input_correlation.end(), sample{});
}

void symbol_checks::observe(const tracked_block& block,
                            const alphabet& points,
                            const butterfly& input)
{
    const size_t first = input.history();
    for (size_t lag = 0; lag <= std::min(d_most_lag, first / input.sps); ++lag) {
        quad re{};
        quad im{};
        for (size_t plane = 0; plane < 4; plane += 2) {
            for (size_t n = first; n < first + block_symbols * input.sps; n += 4) {
                const quad a = load_quad(&input.line[plane][n]);
                const quad b = load_quad(&input.line[plane + 1][n]);
                const quad c = load_quad(&input.line[plane][n - lag * input.sps]);
                const quad d = load_quad(&input.line[plane + 1][n - lag * input.sps]);
                re += a * c + b * d;
                im += b * c - a * d;
            }
        }
        const quad sums = sums_of({ re, im, re, im });
        d_input_correlation[lag] += sample(sums[0], sums[1]);
    }
    for (size_t k = 0; k < block_symbols && symbols() < most_symbols; ++k) {
        // A run of equal symbols is a pause, and says nothing of the data.
        const auto indices = points.nearest_indices(symbol_at(block.decided, k));
        d_run = !d_indices.empty() && indices == d_indices.back() ? d_run + 1 : 0;
        if (d_run < 4) {
            d_indices.push_back(indices);
        }
    }
    d_lit = block.lit;
}

//! The Kullback-Leibler divergence of the points' shares from those that are due, in one
//! \p half of the symbols. Over all of them, one slip could move a subset onto the other
//! points.
double symbol_checks::misuse(const alphabet& points, size_t stream, size_t half)
{
    const size_t count = symbols() / 2;
    std::fill(d_shares.begin(), d_shares.end(), 0.0);
    for (size_t k = half * count; k < (half + 1) * count; ++k) {
        d_shares[d_indices[k][stream]] += 1 / static_cast<double>(count);
    }
    double bits = 0;
    for (size_t i = 0; i < d_shares.size(); ++i) {
        const double due = std::max(points.probabilities()[i], 1e-4);
        bits += d_shares[i] > 0 ? d_shares[i] * std::log2(d_shares[i] / due) : 0;
    }
    return bits;
}

//! How often the pair of a symbol of \p stream and the one of \p other that came \p lag
//! earlier occurs again (Friedman, "The index of coincidence", 1922).
double symbol_checks::coincidences(size_t stream, size_t other, size_t lag)
{
    const auto count_of = [&](size_t k) -> uint16_t& {
        return d_pair_counts[d_indices[k][stream] % folded * folded +
                             d_indices[k - lag][other] % folded];
    };
    size_t sum = 0;
    for (size_t k = d_most_lag + 2; k < symbols(); ++k) {
        sum += count_of(k)++;
    }
    for (size_t k = d_most_lag + 2; k < symbols(); ++k) {
        count_of(k) = 0;
    }
    return static_cast<double>(sum);
}

//! A delayed Q on one stream gives a correlation of 1/4. The pulses give up to 1/6 at a
//! lag of 1, and chance 0.016, of which 0.15 is nine times.
bool symbol_checks::input_echoes() const
{
    for (size_t lag = 1; lag <= d_most_lag; ++lag) {
        const double least = 0.15 + 0.2 / static_cast<double>(lag * lag);
        if (std::abs(d_input_correlation[lag]) > least * d_input_correlation[0].real()) {
            return true;
        }
    }
    return false;
}

bool symbol_checks::pass(const alphabet& points, size_t period)
{
    const auto count =
        static_cast<double>(period > 0 ? std::min(period, symbols() / 2) : symbols() / 2);
    // 2 n ln(2) times the divergence is chi-squared. The bound on its tail is Laurent and
    // Massart's (Ann. Statist. 28(5), 1302, 2000).
    const auto freedom = static_cast<double>(d_shares.size() - 1);
    const double by_chance =
        (freedom + 2 * std::sqrt(freedom * surprise) + 2 * surprise) /
        (2 * std::log(2) * count);
    for (size_t stream = 0; stream < 2; ++stream) {
        if (d_lit[2 * stream] != 0 &&
            std::max(misuse(points, stream, 0), misuse(points, stream, 1)) >
                harmless_misuse + by_chance) {
            return false;
        }
    }
    // Lags that the equalizer cannot reach show what the data does by itself. The
    // difference of two such counts has twice the variance of Poisson's.
    for (size_t path = 0; path < 4; ++path) {
        const size_t stream = path / 2;
        const size_t other = path % 2;
        if (stream == other && input_echoes()) {
            continue;
        }
        const double usual = std::min(coincidences(stream, other, d_most_lag + 1),
                                      coincidences(stream, other, d_most_lag + 2));
        const double limit =
            harmless_excess * usual + std::sqrt(4 * surprise * usual) + surprise;
        for (size_t lag = path == 1 ? 0 : 1;
             lag <= d_most_lag && d_lit[2 * stream] * d_lit[2 * other] != 0;
             ++lag) {
            if (coincidences(stream, other, lag) > limit) {
                return false;
            }
        }
    }
    return true;
}

} // namespace gr::poldrift::kernel
