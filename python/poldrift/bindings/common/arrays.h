// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "gil.h"

#include <gnuradio/poldrift/kernel/types.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <string>

// From Python's objects to arrays, with errors that name the argument.
namespace gr::poldrift::bindings {

namespace py = pybind11;

//! Contiguous and aligned; made by a copy where the original is not.
template <typename Item>
using dense_array = py::array_t<Item,
                                py::array::c_style | py::array::forcecast |
                                    py::detail::npy_api::NPY_ARRAY_ALIGNED_>;

//! Short enough for an error message.
inline std::string describe(const py::handle& value)
{
    return py::module_::import("reprlib").attr("repr")(value).cast<std::string>();
}

[[noreturn]] inline void
reject_type(const py::handle& value, const std::string& name, const std::string& rule)
{
    throw py::type_error(name + " must be " + rule + ", got " + describe(value));
}

[[noreturn]] inline void
reject_shape(const py::array& array, const std::string& name, const std::string& rule)
{
    throw py::value_error(name + " must be " + rule + ", got shape " +
                          describe(array.attr("shape")));
}

//! A plain cast would also read None as NaN and text as numbers, and drop imaginary
//! parts.
template <typename Item>
dense_array<Item> to_array(const py::object& value, const std::string& name)
{
    const py::array array = py::array::ensure(value);
    const char kind = array ? array.dtype().kind() : 'O';
    if (std::string_view("biufc").find(kind) == std::string_view::npos) {
        reject_type(value, name, "an array of numbers");
    }
    if (kind == 'c' && std::is_arithmetic_v<Item>) {
        reject_type(value, name, "real");
    }
    // NumPy releases the GIL while it casts.
    return sleeping_at_exit([&] { return dense_array<Item>(array); });
}

template <typename Item = sample>
dense_array<Item> to_stream(const py::object& value, const std::string& name)
{
    dense_array<Item> array = to_array<Item>(value, name);
    if (array.ndim() != 1) {
        reject_shape(array, name, "one-dimensional");
    }
    return array;
}

inline void require_same_length(const std::string& names, size_t one, size_t other)
{
    if (one != other) {
        throw py::value_error(names + " must have the same length, got " +
                              std::to_string(one) + " and " + std::to_string(other));
    }
}

struct input_streams {
    //! \p prefix goes before x and y in errors.
    input_streams(const py::object& x_like,
                  const py::object& y_like,
                  const std::string& prefix = "")
        : x(to_stream(x_like, prefix + "x")),
          y(to_stream(y_like, prefix + "y"))
    {
        require_same_length(prefix + "x and " + prefix + "y", x.size(), y.size());
    }

    size_t count() const { return static_cast<size_t>(x.size()); }

    dense_array<sample> x;
    dense_array<sample> y;
};

} // namespace gr::poldrift::bindings
