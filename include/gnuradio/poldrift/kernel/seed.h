// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>

#include <cstdint>
#include <optional>

namespace gr::poldrift {

//! With none, whatever takes it draws a fresh seed.
using optional_seed = std::optional<uint64_t>;

//! Returns \p seed, or with none a fresh one from the system's entropy. That is below
//! 2^53, so that it survives being read as a float.
POLDRIFT_API uint64_t seed_or_fresh(optional_seed seed);

} // namespace gr::poldrift
