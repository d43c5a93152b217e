// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/error_counter.h>

#include "symbol_history.h"

namespace gr::poldrift::kernel {

//! Looks in the latest sent symbols for a tributary that echoes another, as behind a
//! delay line. An equalizer that sees both copies averages their noise, and beats the
//! channel.
void describe_echo(const symbol_history& history, error_counts& counts);

} // namespace gr::poldrift::kernel
