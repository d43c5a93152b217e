// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "playback.h"

#include <cstdint>

namespace gr::poldrift::kernel {

//! Says why a receiver has no lock.
class lock_diagnosis
{
public:
    //! Call it as the front end's newest output moves on by a block.
    void observe(const playback& receiver, bool is_locked);
    //! For a receiver whose outputs are in that \p state.
    receiver_cause cause(const playback& receiver, receiver_state state) const;

private:
    int64_t d_waited = 0;       // symbols, for the clock or then for the lock
    int64_t d_out_of_range = 0; // symbols, for which the band's middle has been
    bool d_had_clock = false;
};

} // namespace gr::poldrift::kernel
