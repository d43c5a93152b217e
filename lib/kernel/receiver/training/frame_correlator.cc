// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_correlator.h"

#include <algorithm>
#include <map>

namespace gr::poldrift::kernel {
namespace {

constexpr size_t most_distances = 24;
constexpr size_t neighbours = 16; // that a known symbol is paired with
// Differential delay and the pulses spread a peak over so many samples on each side.
constexpr size_t peak_half_width = 5;

} // namespace

frame_correlator::frame_correlator(const frame& known, size_t wanted_pairs)
    : d_period(2 * known.length())
{
    const std::vector<size_t>& at = known.positions();
    std::map<size_t, std::vector<pair_of_known>> pairs;
    for (size_t i = 0; i < at.size(); ++i) {
        for (size_t j = i + 1; j < std::min(at.size(), i + 1 + neighbours); ++j) {
            const auto product = [&](size_t stream) {
                return known.symbols(stream)[j] * std::conj(known.symbols(stream)[i]);
            };
            pairs[at[j] - at[i]].push_back({ at[i], { product(0), product(1) } });
        }
    }
    for (auto& [symbols, alike] : pairs) {
        alike.resize(std::min(alike.size(), wanted_pairs / 2));
        d_distances.push_back({ symbols, std::move(alike) });
    }
    std::sort(d_distances.begin(), d_distances.end(), [](auto& a, auto& b) {
        return std::pair(b.pairs.size(), a.symbols) <
               std::pair(a.pairs.size(), b.symbols);
    });
    size_t kept = 0;
    for (size_t total = 0;
         kept < std::min(d_distances.size(), most_distances) && total < wanted_pairs;
         ++kept) {
        total += d_distances[kept].pairs.size();
    }
    d_distances.resize(kept);
    d_folded.fill(std::vector<float>(2 * d_period + 4));
    d_scores.fill(std::vector<float>(d_period + 4));
}

void frame_correlator::fold(const std::vector<symbol_pair>& samples, size_t lag)
{
    auto& [re, im] = d_folded;
    for (size_t place = 0; place < d_period; ++place) {
        quad sum{};
        for (size_t n = place; n + lag < samples.size(); n += d_period) {
            sum += product(samples[n + lag].parts, conjugate(samples[n].parts));
        }
        re[place] = re[place + d_period] = sum[0] + sum[2];
        im[place] = im[place + d_period] = sum[1] + sum[3];
    }
}

void frame_correlator::correlate(const std::vector<pair_of_known>& pairs, size_t stream)
{
    for (size_t start = 0; start < d_period; start += 4) {
        quad re_re{};
        quad im_im{};
        quad im_re{};
        quad re_im{};
        for (const auto& [position, products] : pairs) {
            const quad re = load_quad(&d_folded[0][start + 2 * position]);
            const quad im = load_quad(&d_folded[1][start + 2 * position]);
            re_re += re * products[stream].real();
            im_im += im * products[stream].imag();
            im_re += im * products[stream].real();
            re_im += re * products[stream].imag();
        }
        const auto add = [&](std::vector<float>& scores, quad re, quad im) {
            store_quad(load_quad(&scores[start]) + re * re + im * im, &scores[start]);
        };
        add(d_scores[2 * stream], re_re + im_im, im_re - re_im);
        add(d_scores[2 * stream + 1], re_re - im_im, im_re + re_im);
    }
}

frame_correlator::peak frame_correlator::find(const std::vector<symbol_pair>& samples,
                                              bool may_be_mirrored)
{
    for (std::vector<float>& scores : d_scores) {
        std::fill(scores.begin(), scores.end(), 0.0F);
    }
    for (const auto& [symbols, pairs] : d_distances) {
        fold(samples, 2 * symbols);
        correlate(pairs, 0);
        correlate(pairs, 1);
    }
    peak best{};
    float best_score = 0;
    for (size_t start = 0; start < d_period; ++start) {
        quad sums{};
        for (size_t k = 0; k <= 2 * peak_half_width; ++k) {
            const size_t at = (start + d_period + k - peak_half_width) % d_period;
            const quad scores{
                d_scores[0][at], d_scores[1][at], d_scores[2][at], d_scores[3][at]
            };
            sums += scores * scores; // which favours a peak over a broad rise
        }
        // Known symbols that are their own mirror image are taken as they are.
        sums *= may_be_mirrored ? quad{ 1, 0.7F, 1, 0.7F } : quad{ 1, 0, 1, 0 };
        const float score = std::max(sums[0], sums[1]) + std::max(sums[2], sums[3]);
        if (score > best_score) {
            best_score = score;
            best = { start, { sums[1] > sums[0], sums[3] > sums[2] } };
        }
    }
    return best;
}

} // namespace gr::poldrift::kernel
