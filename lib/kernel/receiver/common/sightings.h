// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::poldrift::kernel {

//! What the stages report after each block. It is all that the supervisor knows.
struct sightings {
    enum class input : uint8_t {
        absent,    //!< there is no symbol clock
        disturbed, //!< a step in power, or a break that was announced
        idle,      //!< nothing to learn from just now, so no time passes
        data
    };
    enum class symbols : uint8_t {
        unseen,  //!< the outputs do not follow the constellation
        pending, //!< they do, and are being checked
        poor,    //!< too many are wrong, or the carrier is off the band's centre
        foreign, //!< no sender would use the constellation so
        right
    };
    enum class kept_taps : uint8_t { none, unjudged, fit, do_not_fit };

    input signal = input::data;
    symbols outputs = symbols::unseen;
    kept_taps kept = kept_taps::none;
    bool hopeful = false; //!< the eye is open, or training has been seen
};

} // namespace gr::poldrift::kernel
