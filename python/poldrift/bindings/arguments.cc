// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"

#include <algorithm>
#include <string_view>

namespace gr::poldrift::bindings {

// A plain cast would also read None as NaN, and text as numbers.
py::array to_numbers(const py::object& value, const std::string& name)
{
    py::array array = py::array::ensure(value);
    if (!array ||
        std::string_view("biufc").find(array.dtype().kind()) == std::string_view::npos) {
        throw py::type_error(name + " must be an array of numbers, got " +
                             describe(value));
    }
    return array;
}

void reject_shape(const py::array& array,
                  const std::string& name,
                  const std::string& rule)
{
    throw py::value_error(name + " must be " + rule + ", got shape " +
                          describe(array.attr("shape")));
}

dense_array<sample> to_stream(const py::object& value, const std::string& name)
{
    const py::array array = to_numbers(value, name);
    if (array.ndim() != 1) {
        reject_shape(array, name, "one-dimensional");
    }
    return array;
}

py::array to_real_numbers(const py::object& value, const std::string& name)
{
    py::array array = to_numbers(value, name);
    if (array.dtype().kind() == 'c') {
        throw py::type_error(name + " must be real, got " + describe(value));
    }
    return array;
}

std::vector<sample> to_vector(const dense_array<sample>& array)
{
    return { array.data(), array.data() + array.size() };
}

input_streams::input_streams(const py::object& x_like,
                             const py::object& y_like,
                             const std::string& prefix)
    : x(to_stream(x_like, prefix + "x")),
      y(to_stream(y_like, prefix + "y"))
{
    if (x.size() != y.size()) {
        throw py::value_error(
            prefix + "x and " + prefix + "y must have the same length, got " +
            std::to_string(x.size()) + " and " + std::to_string(y.size()));
    }
}

output_streams::output_streams(size_t count)
{
    py::array_t<sample> x_array(static_cast<py::ssize_t>(count));
    py::array_t<sample> y_array(static_cast<py::ssize_t>(count));
    x = x_array.mutable_data();
    y = y_array.mutable_data();
    arrays = py::make_tuple(x_array, y_array);
}

std::string describe(const py::handle& value)
{
    return py::module_::import("reprlib").attr("repr")(value).cast<std::string>();
}

uint64_t to_uint64(const py::handle& value, const std::string& name)
{
    if (PyIndex_Check(value.ptr()) == 0) {
        throw py::type_error(name + " must be an integer, got " + describe(value));
    }
    const py::int_ number = py::module_::import("operator").attr("index")(value);
    if (number < py::int_(0) || number > py::int_(UINT64_MAX)) {
        throw py::value_error(name + " must be between 0 and 2**64 - 1, got " +
                              describe(number));
    }
    return number.cast<uint64_t>();
}

uint64_t to_seed(const py::handle& seed)
{
    if (seed.is_none()) {
        return py::module_::import("secrets").attr("randbits")(64).cast<uint64_t>();
    }
    return to_uint64(seed, "seed");
}

jones_matrix to_matrix(const py::object& value, const std::string& name)
{
    const py::array array = to_numbers(value, name);
    const bool square = array.ndim() == 2 && array.shape(0) == 2;
    if (array.size() != 4 || (!square && array.ndim() != 1)) {
        reject_shape(array, name, "2x2, or 4 values row by row");
    }
    const dense_array<std::complex<double>> entries(array);
    jones_matrix matrix;
    std::copy_n(entries.data(), matrix.size(), matrix.begin());
    return matrix;
}

py::array_t<std::complex<double>> from_matrix(const jones_matrix& matrix)
{
    return py::array_t<std::complex<double>>({ 2, 2 }, matrix.data());
}

} // namespace gr::poldrift::bindings
