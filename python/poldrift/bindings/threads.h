// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/sync_block.h>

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

template <typename Block, typename Base = gr::sync_block>
using block_class =
    py::class_<Block, Base, gr::block, gr::basic_block, std::shared_ptr<Block>>;

template <typename Kernel>
py::class_<guarded<Kernel>>
kernel_class(py::module_& kernels, const char* name, const char* doc)
{
    py::class_<guarded<Kernel>> cls(kernels, name, doc);
    // Pickles hold this name, so it must be the public one.
    cls.attr("__module__") = "gnuradio.poldrift.kernel";
    return cls;
}

//! Makes a kernel as Block::make makes a block.
template <typename Kernel>
constexpr auto make_kernel = [](const auto&... arguments) {
    return std::make_unique<guarded<Kernel>>(Kernel(arguments...));
};

} // namespace gr::poldrift::bindings
