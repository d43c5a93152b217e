// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/channel/walk/rotation_table.h"
#include "replay_path.h"

namespace gr::poldrift::kernel {

//! Fills \p span with \p segment from t = \p first on, in steps of \p step. It may write
//! on past the span's end.
using segment_loop = void (*)(const path_segment& segment,
                              double first,
                              double step,
                              frame_span span,
                              rotation_table::rows& table);

//! The loop for the present vector_target().
segment_loop choose_segment_loop();

} // namespace gr::poldrift::kernel
