// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "gil.h"

#include <gnuradio/poldrift/kernel/locked_kernel.h>

#include <functional>
#include <memory>
#include <utility>

// Nothing waits for a kernel while it holds the GIL, so the two locks cannot deadlock.
namespace gr::poldrift::bindings {

//! A kernel as Python holds it, its own or a block's: without the GIL, two threads could
//! meet in it.
template <typename Kernel>
struct guarded {
    std::function<locked_kernel<Kernel>()> lock_kernel;
};

template <typename Kernel>
guarded<Kernel> guard(Kernel kernel)
{
    return { [held = std::make_shared<Kernel>(std::move(kernel)),
              mutex = std::make_shared<std::mutex>()] {
        return locked_kernel<Kernel>(*held, *mutex);
    } };
}

//! For use with the GIL.
template <typename Kernel>
locked_kernel<Kernel> lock_kernel_of(const guarded<Kernel>& owner)
{
    return without_gil(owner.lock_kernel);
}

} // namespace gr::poldrift::bindings
