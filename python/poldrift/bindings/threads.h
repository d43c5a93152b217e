// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/block.h>

#include <mutex>
#include <type_traits>
#include <utility>

// Calls into blocks and kernels release the GIL before they wait for a lock.
namespace gr::poldrift::bindings {

//! A kernel as Python holds it: without the GIL, two threads could meet in it.
template <typename Kernel>
struct guarded {
    explicit guarded(Kernel made) : kernel(std::move(made)) {}

    Kernel kernel;
    std::mutex mutex;
};

template <typename Kernel, typename Use>
auto without_gil(guarded<Kernel>& self, const Use& use)
{
    const py::gil_scoped_release release;
    const std::lock_guard<std::mutex> lock(self.mutex);
    return use(self.kernel);
}

template <typename Block,
          typename Use,
          typename = std::enable_if_t<std::is_base_of_v<gr::block, Block>>>
auto without_gil(Block& self, const Use& use)
{
    const py::gil_scoped_release release;
    return use(self);
}

//! A method of a block or a kernel, as a function of the Python object \p Self.
template <typename Self, typename Class, typename Result, typename... Args>
auto method(Result (Class::*member)(Args...))
{
    return [member](Self& self, Args... args) {
        return without_gil(self,
                           [&](Class& object) { return (object.*member)(args...); });
    };
}

template <typename Self, typename Class, typename Result>
auto method(Result (Class::*member)() const)
{
    return [member](Self& self) {
        return without_gil(self, [&](Class& object) { return (object.*member)(); });
    };
}

} // namespace gr::poldrift::bindings
