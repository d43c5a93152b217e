// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::poldrift::kernel {

//! One way to start the taps. When its time is up, the next in its schedule is tried.
struct start_step {
    enum class taps : uint8_t { kept, one_at_centre, one_between_samples };

    const char* name;
    taps from;
    //! In symbols, of the taps that learn from the moduli: 0 for none, and `wide` for
    //! all.
    float half_width;
    size_t windows;         //!< of 1,024 symbols
    size_t hopeful_windows; //!< the same, while the eye is open or training is seen

    static constexpr float wide = 2.5F; // for differential delay of up to twice that
};

struct schedule {
    const start_step* steps;
    size_t count;
    size_t extra_windows = 0; //!< for each step

    //! Later rounds through the list take the other sample, and are up to 8 times as
    //! long.
    start_step at(size_t attempt) const
    {
        using taps = start_step::taps;
        const size_t round = attempt / count;
        start_step step = steps[attempt % count];
        if (round % 2 == 1 && step.from != taps::kept) {
            step.from = step.from == taps::one_at_centre ? taps::one_between_samples
                                                         : taps::one_at_centre;
        }
        const size_t doublings = round < 3 ? round : 3;
        step.windows = (step.windows + extra_windows) << doublings;
        step.hopeful_windows = (step.hopeful_windows + extra_windows) << doublings;
        return step;
    }
};

namespace schedules {

constexpr auto kept = start_step::taps::kept;
constexpr auto centre = start_step::taps::one_at_centre;
constexpr auto between = start_step::taps::one_between_samples;
constexpr float wide = start_step::wide;
constexpr size_t for_ever = size_t{ 1 } << 48;

// The times are about twice those of the slowest starts that succeed: bench/locks.py.
inline constexpr std::array data{ start_step{
    "constant modulus", centre, wide, 32, 48 } };
inline constexpr std::array dense_data{ start_step{
    "constant modulus", centre, wide, 64, 256 } };

// An equalizer on its own may be of use with no lock, so it never gives up an open eye.
inline constexpr std::array data_alone{ start_step{
    "constant modulus", centre, wide, 128, for_ever } };

// Fewer taps find less to fit in a short pattern, and the tracker needs only a rough
// start.
inline constexpr std::array pattern{ start_step{ "all taps", centre, wide, 3, 3 },
                                     start_step{ "three taps", centre, 0.7F, 4, 4 },
                                     start_step{ "one tap", between, 0.1F, 2, 2 },
                                     start_step{ "five taps", centre, 1.2F, 5, 5 },
                                     start_step{ "two taps", between, 0.4F, 3, 3 },
                                     start_step{ "seven taps", centre, 1.8F, 8, 8 } };

// In nearly Gaussian points the moduli can find little. They would spoil a channel that
// is mild enough for the tracker alone, or undo what training gave.
inline constexpr std::array gaussian{ start_step{ "tracker alone", centre, 0, 16, 16 },
                                      start_step{
                                          "constant modulus", kept, wide, 112, 240 } };
inline constexpr std::array gaussian_with_training{ start_step{
    "training alone", centre, 0, 16, 128 } };

// The search for a frame sets the taps, and its time is added to this.
inline constexpr std::array framed{ start_step{ "known symbols", centre, 0, 2, 24 } };

template <size_t Count>
constexpr schedule of(const std::array<start_step, Count>& steps,
                      size_t extra_windows = 0)
{
    return { steps.data(), Count, extra_windows };
}

} // namespace schedules

} // namespace gr::poldrift::kernel
