// SPDX-License-Identifier: GPL-3.0-or-later
#include "lock_diagnosis.h"

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

namespace gr::poldrift {
namespace {

constexpr std::array states{ "searching", "starting", "verifying", "locked", "holding" };

constexpr std::array<std::pair<const char*, const char*>, 9> causes{ {
    { "none", "It is locked." },
    { "converging", "It is still converging: give it more samples." },
    { "interrupted", "The signal was interrupted, and it is looking for it again." },
    { "no_signal",
      "There is no signal, only silence, noise or a bare carrier: check the source." },
    { "no_clock",
      "There is no symbol clock at this rate: check the symbol rate, the sample rate and "
      "the dispersion." },
    { "carrier_out_of_range",
      "The carrier is out of range: retune, or give the frequency offset to within a "
      "tenth of the symbol rate." },
    { "other_modulation",
      "The symbols are of another modulation: check the constellation, its probabilities "
      "and the dispersion." },
    { "low_snr",
      "There is too little SNR for this constellation: raise it, or use a sparser one." },
    { "no_frame",
      "The frame is not in the signal: check its length, its known symbols and the "
      "dispersion." },
} };

// Until then, in symbols, a fault is no more than is to be expected.
constexpr int64_t time_for_spectrum = 3000;
constexpr int64_t blocks_for_clock = 16; // of the timing loop
constexpr int64_t time_for_lock = 24'000;

} // namespace

const char* name_of(receiver_state state)
{
    return states.at(static_cast<std::size_t>(state));
}
const char* name_of(receiver_cause cause)
{
    return causes.at(static_cast<std::size_t>(cause)).first;
}
const char* advice_for(receiver_cause cause)
{
    return causes.at(static_cast<std::size_t>(cause)).second;
}

namespace kernel {

void lock_diagnosis::observe(const playback& receiver, bool is_locked)
{
    const front_report& front = receiver.front.report();
    const bool had_clock = std::exchange(d_had_clock, front.has_clock);
    d_waited =
        is_locked || had_clock != d_had_clock || (front.is_silent && !front.has_clock)
            ? 0
            : d_waited + int64_t{ block_symbols };
    const std::optional<double> centre = front.band_centre;
    const bool is_beyond =
        centre && !front.is_silent &&
        std::abs(*centre - receiver.front.plan().tunable(*centre)) > 0.01;
    d_out_of_range = is_beyond ? d_out_of_range + int64_t{ block_symbols } : 0;
}

receiver_cause lock_diagnosis::cause(const playback& receiver, receiver_state state) const
{
    using cause = receiver_cause;
    const front_report& front = receiver.front.report();
    const band_edges& spectrum = receiver.front.spectrum();
    const row& stages = receiver.stages;
    const cause passing =
        state == receiver_state::holding ? cause::interrupted : cause::converging;
    if (state == receiver_state::locked) {
        return cause::none;
    }
    if (d_out_of_range > time_for_spectrum) {
        return cause::carrier_out_of_range;
    }
    if (!front.has_clock) {
        if (front.is_silent) {
            return cause::no_signal;
        }
        if (spectrum.symbols() < double{ time_for_spectrum }) {
            return passing;
        }
        if (!spectrum.has_signal()) {
            return cause::no_signal;
        }
    }
    // A lock begins where the noise is 0.17 of the least squared distance. The receiver
    // itself may lose 2 dB, and the fibre's loss as much again.
    const double needed = 2.5 / (0.17 * stages.points().min_distance_squared());
    const auto snr = [&] { return spectrum.snr(front.frequency); };
    if (!front.has_clock) {
        if (d_waited <
            blocks_for_clock * static_cast<int64_t>(receiver.front.clock_block())) {
            return passing;
        }
        // Below 5 dB, the clock itself may be lost in the noise.
        return front.band_centre && snr() < 3 ? cause::low_snr : cause::no_clock;
    }
    if (stages.blind() != nullptr && stages.blind()->has_seen_foreign_symbols()) {
        return cause::other_modulation;
    }
    if (d_waited < time_for_lock + 2 * receiver.search_symbols()) {
        return passing;
    }
    if (stages.frames() != nullptr) { // whose lock needs 3 dB
        return stages.found().is_following || snr() < 2.5 ? cause::low_snr
                                                          : cause::no_frame;
    }
    const bool noisy = std::isnan(snr()) ? stages.found().is_following : snr() < needed;
    return noisy ? cause::low_snr : cause::other_modulation;
}

} // namespace kernel
} // namespace gr::poldrift
