// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/poldrift/kernel/channel.h>

// A pickled channel is a dict; docs/reproducibility.md lists its keys.
namespace gr::poldrift::bindings {

py::dict to_saved_state(const kernel::channel::snapshot& snapshot);
kernel::channel::snapshot from_saved_state(const py::dict& saved);

} // namespace gr::poldrift::bindings
