// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <mutex>

namespace gr::poldrift {

//! A kernel that no other thread can reach while this lives.
template <typename Kernel>
class locked_kernel
{
public:
    locked_kernel(Kernel& kernel, std::mutex& mutex) : d_kernel(&kernel), d_lock(mutex) {}

    Kernel* operator->() const { return d_kernel; }
    Kernel& operator*() const { return *d_kernel; }

private:
    Kernel* d_kernel;
    std::unique_lock<std::mutex> d_lock;
};

} // namespace gr::poldrift
