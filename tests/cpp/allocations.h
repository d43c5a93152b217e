// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

//! How many times this thread has called operator new.
size_t allocations_so_far();

template <typename Action>
size_t allocations_in(const Action& action)
{
    const size_t before = allocations_so_far();
    action();
    return allocations_so_far() - before;
}
