// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/kernel/receiver_status.h>

#include <array>
#include <cstddef>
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

} // namespace gr::poldrift
