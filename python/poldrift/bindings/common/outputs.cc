// SPDX-License-Identifier: GPL-3.0-or-later
#include "outputs.h"

namespace gr::poldrift::bindings {
namespace {

bool overlap(const py::array& one, const py::array& other)
{
    const auto start = [](const py::array& array) {
        return reinterpret_cast<uintptr_t>(array.data());
    };
    // Not nbytes(): pybind11 before 2.12 misreads the item size of NumPy 2's arrays.
    return start(one) < start(other) + other.size() * sizeof(sample) &&
           start(other) < start(one) + one.size() * sizeof(sample);
}

//! Nothing is converted: the caller would not see what was written to a copy.
sample_port
writable(const py::object& value, const std::string& name, size_t count, bool exactly)
{
    if (!py::isinstance<py::array_t<sample>>(value)) {
        const py::object found = py::getattr(value, "dtype", py::type::of(value));
        reject_type(found, name, "a NumPy array of complex64");
    }
    const auto array = py::reinterpret_borrow<py::array_t<sample>>(value);
    const auto size = static_cast<size_t>(array.size());
    if (array.ndim() != 1 || size < count || (exactly && size > count)) {
        reject_shape(array,
                     name,
                     (exactly ? "of length " : "at least of length ") +
                         std::to_string(count));
    }
    for (const char* flag : { "writeable", "contiguous", "aligned" }) {
        if (!array.attr("flags").attr(flag).cast<bool>()) {
            throw py::value_error(name + " must be " + flag + ", and is not");
        }
    }
    return sample_port(array);
}

} // namespace

std::pair<sample_port, sample_port>
output_streams(const py::object& out, size_t count, bool keeps_count, input_streams& in)
{
    if (out.is_none()) {
        return { sample_port(count), sample_port(count) };
    }
    if (!py::isinstance<py::sequence>(out) || py::len(out) != 2) {
        reject_type(out, "out", "a pair of arrays (x, y)");
    }
    const sample_port x = writable(out[py::int_(0)], "out[0]", count, keeps_count);
    const sample_port y = writable(out[py::int_(1)], "out[1]", count, keeps_count);
    if (overlap(x, y)) {
        throw py::value_error("out[0] and out[1] must not share memory");
    }
    const auto protect =
        [&](dense_array<sample>& input, const py::array& own, const py::array& other) {
            const bool in_place = keeps_count && input.data() == own.data();
            if (overlap(input, other) || (overlap(input, own) && !in_place)) {
                input = dense_array<sample>(input.attr("copy")());
            }
        };
    protect(in.x, x, y);
    protect(in.y, y, x);
    return { x, y };
}

} // namespace gr::poldrift::bindings
