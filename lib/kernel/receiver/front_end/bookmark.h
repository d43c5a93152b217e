// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "timing_loop.h"

#include <optional>

namespace gr::poldrift::kernel {

/*!
 * How a recording's signal began, for the next pass over it.
 *
 * The timing is noted soon after the first lock, so that it need not be carried far back.
 * The clock's rate and the frequency gain from a longer look.
 */
class bookmark
{
public:
    //! After each block in which the loop saw its tone.
    void note(const timing_loop& loop, const resampler& reader);
    void note_frequency(double frequency);
    void note_loss();

    //! Sets both as they should be at the recording's first sample. Returns by how many
    //! symbols the signal will come out later than it did.
    int64_t rewind(timing_loop& loop, resampler& reader);

    //! Until this time, a pass has nothing to learn: it may be noise, or a constant.
    double signal_start() const { return d_signal_start; }

private:
    std::optional<timing_loop::track> d_track;
    size_t d_blocks = 0; //!< since the lock, in this pass
    bool d_open = true;
    double d_lock_time = 0;
    double d_symbol_time = 0; //!< of some symbol's centre
    double d_symbols_out = 0; //!< before that one, and after the reader's delay
    double d_period = 1;
    double d_frequency = 0;
    double d_signal_start = 0;
};

} // namespace gr::poldrift::kernel
