// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/angles.h"
#include "kernel/core/checks.h"

namespace gr::poldrift::kernel {

// One sample decorrelates the channel long before this; past it, float32 angles would
// grow coarse. A linewidth this large is a slip of units.
constexpr double max_linewidth_per_rate = 1000.0;

inline void check_linewidth(std::string_view name, double linewidth, double samp_rate)
{
    require_non_negative(name, linewidth);
    if (linewidth / samp_rate > max_linewidth_per_rate) {
        reject(name,
               "at most " + to_text(max_linewidth_per_rate) + " times samp_rate (" +
                   to_text(samp_rate) + ")",
               linewidth);
    }
}

//! Of the phase's step, or of one component of alpha's.
inline double step_variance(double linewidth, double samp_rate)
{
    return two_pi * (linewidth / samp_rate);
}

} // namespace gr::poldrift::kernel
