// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_loops.h"

#include "kernel/core/dispatch.h"

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/channel/drift/channel_loops.cc"
#include <hwy/foreach_target.h>

#include "apply-inl.h"
#include "kernel/channel/walk/walk-inl.h"

namespace gr::poldrift::kernel::HWY_NAMESPACE {
namespace {

const channel_loops& loops()
{
    static constexpr channel_loops table{
        walk_runs, apply_span, write_jones, write_phase
    };
    return table;
}

} // namespace
} // namespace gr::poldrift::kernel::HWY_NAMESPACE

#if HWY_ONCE
namespace gr::poldrift::kernel {

HWY_EXPORT(loops);

const channel_loops& choose_channel_loops()
{
    return entry_for_target(HWY_DISPATCH_TABLE(loops))();
}

} // namespace gr::poldrift::kernel
#endif
