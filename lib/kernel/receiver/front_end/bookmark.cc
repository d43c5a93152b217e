// SPDX-License-Identifier: GPL-3.0-or-later
#include "bookmark.h"

#include <cmath>

namespace gr::poldrift::kernel {
namespace {

// A lock that ends sooner than this may have been noise, and the next one replaces it.
constexpr size_t timing_blocks = 16;
constexpr size_t rate_blocks = 128;

} // namespace

void bookmark::note(const timing_loop& loop, const resampler& reader)
{
    if (!d_open) {
        return;
    }
    if (d_blocks++ == 0 || !d_track) {
        d_track = loop.state();
        // A pass that started locked shows no better where the signal begins.
        if (d_signal_start == 0) {
            // It takes two blocks of the signal to lock.
            d_lock_time = std::max(
                reader.time() - 2 * static_cast<double>(loop.block_symbols()), 0.0);
        }
    }
    if (d_blocks <= timing_blocks) {
        d_symbol_time = reader.time();
        d_symbols_out =
            static_cast<double>(reader.output() - static_cast<int64_t>(reader.delay())) /
            2;
    }
    const jones_matrix first_tone = d_track->tone;
    d_track = loop.state();
    d_track->tone = first_tone;
    d_period = reader.period();
    d_frequency = reader.frequency();
    d_open = d_blocks < rate_blocks;
}

void bookmark::note_frequency(double frequency)
{
    if (d_open && d_blocks > 0) {
        d_frequency = frequency;
    }
}

void bookmark::note_loss()
{
    if (d_blocks < timing_blocks) {
        d_blocks = 0;
        d_signal_start = 0;
    } else {
        d_open = false;
    }
}

int64_t bookmark::rewind(timing_loop& loop, resampler& reader)
{
    loop.resume(d_track);
    if (d_track) {
        reader.set_period(d_period);
        reader.set_frequency(d_frequency);
    }
    reader.start(0, 0, d_track ? std::remainder(d_symbol_time, d_period) : 0.0);
    d_signal_start = d_lock_time;
    d_blocks = 0;
    d_open = true;
    return d_track ? std::llround(d_symbol_time / d_period - d_symbols_out) : 0;
}

} // namespace gr::poldrift::kernel
