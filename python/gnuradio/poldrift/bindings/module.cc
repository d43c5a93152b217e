// SPDX-License-Identifier: GPL-3.0-or-later
// Binds every block of blocks.txt. A block is made from its kernel's Python class, and
// passes each method on to that class, so arguments are described and converted once.
#include "block_headers.h"
#include "block_list.h"
#include "common/docstrings.h"
#include "common/locking.h"

#include <gnuradio/poldrift/symbol_source.h>
#include <gnuradio/sync_decimator.h>
#include <pybind11/complex.h>
#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::poldrift::bindings {
namespace {

template <typename Block, typename... Bases>
using class_with =
    py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

template <typename Block>
using block_class =
    std::conditional_t<std::is_base_of_v<gr::sync_decimator, Block>,
                       class_with<Block, gr::sync_decimator>,
                       std::conditional_t<std::is_base_of_v<gr::sync_block, Block>,
                                          class_with<Block, gr::sync_block>,
                                          class_with<Block>>>;

//! The kernel's, which begins with its signature, for a self of the block's type.
std::string docstring_of(const py::object& kernel_method)
{
    return kernel_method.attr("__doc__")
        .attr("replace")("self: poldrift.kernel.", "self: gnuradio.poldrift._native.")
        .cast<std::string>();
}

//! \p kernel_of gives a block's kernel as an object of \p kernel_class.
void forward_methods(const py::object& block_class,
                     const py::object& kernel_class,
                     py::object (*kernel_of)(py::handle))
{
    for (const py::handle key : kernel_class.attr("_block_methods")) {
        const py::object method = kernel_class.attr(key);
        block_class.attr(key) = py::cpp_function(
            [=](py::handle self, const py::args& args, const py::kwargs& kwargs) {
                return method(kernel_of(self), *args, **kwargs);
            },
            py::name(key.cast<std::string>().c_str()),
            py::is_method(block_class),
            docstring_of(method).c_str());
    }
}

std::string pointer_to_manual(const std::string& name)
{
    const std::string page = name == "stokes_probe" ? "poincare_sink" : name;
    return "The manual has an example and the limits in docs/blocks/" + page + ".md.";
}

template <typename Block>
void bind(const py::module_& into, const std::string& name)
{
    using held = guarded<typename Block::kernel_type>;
    const py::object kernel_class =
        py::module_::import("poldrift.kernel").attr(name.c_str());
    const std::string doc = paragraphs(kernel_class.attr("__doc__").cast<std::string>(),
                                       docstrings(name + ".h").of(name)) +
                            "\n\n" + pointer_to_manual(name);
    block_class<Block> bound(into, name.c_str(), doc.c_str());
    const docstrings shared("kernel_owner.h");
    bound.def(
        "items_taken",
        [](const Block& self) { return without_gil([&] { return self.items_taken(); }); },
        shared.of_function("items_taken").c_str());
    bound.def(
        "length_key",
        [](const Block& self) { return without_gil([&] { return self.length_key(); }); },
        shared.of_function("length_key").c_str());
    bound.def(
        "set_length_key",
        [](Block& self, const std::string& key) {
            without_gil([&] { self.set_length_key(key); });
        },
        py::arg("key"),
        shared.of_function("set_length_key").c_str());

    py::options in_this_scope;
    in_this_scope.disable_function_signatures();
    const auto make = [=](const py::args& args, const py::kwargs& kwargs) {
        const py::object made = kernel_class(*args, **kwargs);
        return Block::from_kernel(std::move(*made.cast<held&>().lock_kernel()));
    };
    bound.def(py::init(make), docstring_of(kernel_class.attr("__init__")).c_str());
    forward_methods(bound, kernel_class, [](py::handle self) {
        // Only a call of a method sees this, and its caller keeps the block alive.
        return py::cast(held{
            [block = &self.cast<const Block&>()] { return block->lock_kernel(); } });
    });
}

} // namespace

PYBIND11_MODULE(_native, module)
{
    py::module_::import("gnuradio.gr"); // registers the blocks' base classes
    py::list names;
#define BLOCK(name)                                                                      \
    bind<name>(module, #name);                                                           \
    names.append(#name);
    POLDRIFT_BLOCKS
    module.attr("__all__") = names;
    block_class<symbol_source>(module, "symbol_source")
        .def(py::init(&symbol_source::make));
}

} // namespace gr::poldrift::bindings
