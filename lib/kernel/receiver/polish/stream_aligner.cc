// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_aligner.h"

#include "kernel/core/angles.h"
#include "kernel/receiver/common/planes.h"

#include <algorithm>

namespace gr::poldrift::kernel {
namespace {

constexpr size_t fewest_reviews = 6;
constexpr size_t remembered_reviews = 16;
// The leak between reviews at a linewidth times T of 2e-7, which the taps can follow
// alone at little cost. Their own noise gives a tenth of it.
constexpr double harmless_drift = 0.005;
// The same at 3e-6, where the wrong lag costs 1 dB.
constexpr double harmful_drift = 0.08;
// Differential delay spreads the leak over the lags, and a change costs a symbol.
constexpr double clear_margin = 4;
// Before the lock it costs nothing, so a long wait ends with the likelier lag.
constexpr double likely_margin = 1.5;
// The longest that a lock waits for training, or for the drift to show its lag.
constexpr size_t reviews_for_training = 8;
constexpr size_t reviews_for_drift = 24;

//! In symbols, of both outputs together.
double mean_delay(const band_response& response)
{
    std::complex<double> turn;
    for (size_t bin = 1; bin < response.size(); ++bin) {
        const jones_matrix& later = response[bin];
        turn += determinant(response[bin - 1]) * std::conj(determinant(later));
    }
    return std::arg(turn) / (2 * two_pi * frequency_of(5));
}

} // namespace

bool stream_aligner::is_due(std::optional<int> training_lag)
{
    d_trained = d_trained || training_lag;
    return training_lag.value_or(0) != 0 ||
           (!d_trained && ++d_blocks % window_blocks == 0);
}

bool stream_aligner::is_settled(bool awaits_training) const
{
    if (d_trained || d_age >= reviews_for_drift) {
        return true;
    }
    const double most = *std::max_element(d_drift.begin(), d_drift.end());
    const bool suspect =
        most > harmless_drift / 2 && most > likely_margin * d_drift[lags / 2];
    return d_reviews >= 2 && !suspect &&
           (!awaits_training || d_age >= reviews_for_training);
}

std::array<int, 2> stream_aligner::delays(const band_response& latest,
                                          std::optional<int> training_lag,
                                          int most,
                                          bool in_use)
{
    int lag = training_lag.value_or(0); // of y behind x
    if (!training_lag) {
        lag = d_age++ == 0 && !in_use ? likeliest_lag(latest, most) : 0;
        lag = lag != 0 ? lag : lag_of_drift(latest, in_use);
    }
    if (lag == 0 || std::abs(lag) > most) {
        return {};
    }
    interrupt();
    // The stream that moves is the one that then leaves the taps nearer their centre.
    return mean_delay(latest) * lag < 0 ? std::array{ lag, 0 } : std::array{ 0, -lag };
}

int stream_aligner::lag_of_drift(const band_response& latest, bool in_use)
{
    constexpr int middle = lags / 2;
    const band_response earlier = d_earlier;
    d_earlier = latest;
    if (d_reviews++ == 0) {
        return 0;
    }
    // The crossed terms of latest / earlier at each lag, from every other frequency.
    std::array<field_pair, lags> leaks{};
    for (size_t bin = 0; bin < latest.size(); bin += 2) {
        const jones_matrix change = times(latest[bin], adjugate(earlier[bin]));
        const auto scale = 1.0 / (determinant(earlier[bin]) * double{ lags });
        const auto step = std::polar(1.0, -two_pi * frequency_of(bin));
        std::complex<double> late = std::conj(step * step);
        for (field_pair& leak : leaks) {
            leak[0] += change[1] * scale * late;
            leak[1] += change[2] * scale * std::conj(late);
            late *= step;
        }
    }
    const auto count = static_cast<double>(std::min(d_reviews - 1, remembered_reviews));
    for (size_t i = 0; i < lags; ++i) {
        // The bound keeps one jump of the estimate from outweighing the rest.
        d_drift[i] += (std::fmin(power(leaks[i]), 0.5) - d_drift[i]) / count;
    }
    const auto* const most = std::max_element(d_drift.begin(), d_drift.end());
    const double margin =
        in_use || d_age < reviews_for_drift / 2 ? clear_margin : likely_margin;
    const bool clear = d_reviews > fewest_reviews &&
                       *most > (in_use ? harmful_drift : harmless_drift) &&
                       *most > margin * d_drift[middle];
    return clear ? static_cast<int>(most - d_drift.begin()) - middle : 0;
}

} // namespace gr::poldrift::kernel
