// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>

#include <cstdint>

namespace gr::poldrift {

enum class receiver_state : uint8_t {
    searching, //!< for a signal with a symbol clock
    starting,  //!< the equalizer, which looks for the constellation
    verifying, //!< that what it has found are the sender's symbols
    locked,
    holding //!< its taps, through a gap or a break
};

//! Why there is no lock.
enum class receiver_cause : uint8_t {
    none,
    converging,
    interrupted,
    no_signal,
    no_clock,
    carrier_out_of_range,
    other_modulation,
    low_snr,
    no_frame
};

//! As it is spelt here.
POLDRIFT_API const char* name_of(receiver_state state);
POLDRIFT_API const char* name_of(receiver_cause cause);

//! A sentence that says what failed, and what to try.
POLDRIFT_API const char* advice_for(receiver_cause cause);

} // namespace gr::poldrift
