// SPDX-License-Identifier: GPL-3.0-or-later
#include "slip_follower.h"

#include <algorithm>
#include <bitset>

namespace gr::poldrift::kernel {
namespace {

// Noise alone builds such a lead less than once in 1e10 symbols, up to an error rate of
// 0.3. A slip that returns sooner than this counts as errors.
constexpr int64_t decisive_lead = 16;

} // namespace

slip_follower::slip_follower(const alphabet& points)
    : d_points(points), d_scores(4 * points.symmetries().size())
{
    const size_t turns = points.symmetries().size();
    for (size_t i = 0; i < 2 * turns * turns; ++i) {
        d_rivals.push_back({ { i >= turns * turns, { i % turns, i / turns % turns } }, {} });
    }
}

tally slip_follower::score_stream(sample received, int label, size_t turn) const
{
    if (label < 0) {
        return {};
    }
    const auto sent = static_cast<size_t>(label);
    const sample upright = received * std::conj(d_points.symmetries()[turn]);
    const double energy = std::norm(std::complex<double>(upright - d_points.points()[sent]));
    // A sample that was lost is stored as 0. It must not pass for a right guess.
    const size_t decided = received == sample{} && d_points.points()[sent] != sample{}
                               ? sent ^ 1U
                               : d_points.nearest_index(upright);
    if (decided == sent) {
        return { 1, 0, 0, energy };
    }
    return { 1, 1, static_cast<int64_t>(std::bitset<16>(decided ^ sent).count()), energy };
}

void slip_follower::update_rivals(const comparison& symbols, const tally& scored)
{
    const size_t turns = d_points.symmetries().size();
    for (size_t i = 0; i < d_scores.size(); ++i) {
        d_scores[i] = score_stream(
            symbols.received[i / turns / 2], symbols.label[i / turns % 2], i % turns);
    }
    for (auto& [way, lead] : d_rivals) {
        lead.add(scored)
            .add(d_scores[(way.swapped ? 1 : 0) * turns + way.turn[0]], -1)
            .add(d_scores[(way.swapped ? 2 : 3) * turns + way.turn[1]], -1);
    }
}

bool slip_follower::score(const comparison& symbols, tally& total)
{
    const reading& way = current();
    tally scored =
        score_stream(symbols.received[0], symbols.label[way.swapped ? 1 : 0], way.turn[0]);
    scored.add(
        score_stream(symbols.received[1], symbols.label[way.swapped ? 0 : 1], way.turn[1]));
    total.add(scored);
    if (scored.symbol_errors == 0 && !d_contested) {
        return false;
    }

    update_rivals(symbols, scored);
    int64_t best_lead = 0;
    for (rival& other : d_rivals) {
        if (other.lead.symbol_errors <= 0) {
            other.lead = {};
        }
        best_lead = std::max(best_lead, other.lead.symbol_errors);
    }
    d_contested = best_lead > 0;
    if (best_lead < decisive_lead) {
        return false;
    }
    total.add(take_best(), -1);
    return true;
}

void slip_follower::forget()
{
    for (rival& other : d_rivals) {
        other.lead = {};
    }
    d_contested = false;
}

void slip_follower::audition(const comparison& symbols) { update_rivals(symbols, {}); }

tally slip_follower::take_best()
{
    const auto best =
        std::max_element(d_rivals.begin(), d_rivals.end(), [](const auto& a, const auto& b) {
            return a.lead.symbol_errors < b.lead.symbol_errors;
        });
    const tally lead = best->lead;
    d_current = static_cast<size_t>(best - d_rivals.begin());
    forget();
    return lead;
}

} // namespace gr::poldrift::kernel
