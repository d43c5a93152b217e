// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/poldrift/kernel/types.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>

#include <cstdint>
#include <string>

// From Python's objects and back, with errors that name the argument.
namespace gr::poldrift::bindings {

//! Contiguous and aligned; made by a copy where the original is not.
template <typename Item>
using dense_array = py::array_t<Item,
                                py::array::c_style | py::array::forcecast |
                                    py::detail::npy_api::NPY_ARRAY_ALIGNED_>;

struct input_streams {
    //! \p prefix goes before x and y in errors.
    input_streams(const py::object& x_like,
                  const py::object& y_like,
                  const std::string& prefix = "");

    size_t count() const { return static_cast<size_t>(x.size()); }

    dense_array<sample> x;
    dense_array<sample> y;
};

struct output_streams {
    explicit output_streams(size_t count);

    py::tuple arrays;
    sample* x;
    sample* y;
};

py::array to_numbers(const py::object& value, const std::string& name);
py::array to_real_numbers(const py::object& value, const std::string& name);
dense_array<sample> to_stream(const py::object& value, const std::string& name);
std::vector<sample> to_vector(const dense_array<sample>& array);

[[noreturn]] void
reject_shape(const py::array& array, const std::string& name, const std::string& rule);

std::string describe(const py::handle& value);

uint64_t to_uint64(const py::handle& value, const std::string& name);

//! None draws one from the system's entropy.
uint64_t to_seed(const py::handle& seed);

jones_matrix to_matrix(const py::object& value, const std::string& name);
py::array_t<std::complex<double>> from_matrix(const jones_matrix& matrix);

} // namespace gr::poldrift::bindings
