// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"

#include <utility>

namespace gr::poldrift::bindings {

//! Reads a pickled kernel: a dict, whose "format" counts from 1.
class saved_state
{
public:
    saved_state(py::dict fields, const std::string& kind, int newest_format)
        : d_fields(std::move(fields)),
          d_title("the saved " + kind)
    {
        if (format() < 1 || format() > newest_format) {
            throw py::value_error(d_title + " has format " + std::to_string(format()) +
                                  ", and this gr-poldrift reads up to format " +
                                  std::to_string(newest_format) +
                                  "; a later release may read it");
        }
    }

    int format() const { return get<int>("format"); }

    bool has(const std::string& key) const { return d_fields.contains(key); }

    template <typename Value>
    Value get(const std::string& key) const
    {
        if (!has(key)) {
            throw py::value_error(d_title + " has no " + key);
        }
        const py::object value = d_fields[key.c_str()];
        try {
            return value.cast<Value>();
        } catch (const py::cast_error&) {
            throw py::value_error(d_title + " has a bad " + key + ": " + describe(value));
        }
    }

private:
    py::dict d_fields;
    std::string d_title;
};

//! For __reduce__. Without it, pickle's protocols 0 and 1 abort inside pybind11.
inline py::tuple reduced(const py::object& self)
{
    return py::make_tuple(py::module_::import("copyreg").attr("__newobj__"),
                          py::make_tuple(py::type::of(self)),
                          self.attr("__getstate__")());
}

} // namespace gr::poldrift::bindings
