// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>

#include <string>
#include <string_view>

// Argument checks. Each throws std::invalid_argument with the name and the value. Those
// that are exported also check the blocks' commands.
namespace gr::poldrift::kernel {

//! The shortest text that reads back as \p value.
std::string to_text(double value);

[[noreturn]] void reject(std::string_view name, std::string_view rule, double value);

POLDRIFT_API void require_finite(std::string_view name, double value);
POLDRIFT_API void require_positive(std::string_view name, double value);
POLDRIFT_API void require_non_negative(std::string_view name, double value);
POLDRIFT_API void
require_between(std::string_view name, double value, double low, double high);
void require_at_most(std::string_view name, double value, double limit);
void require_count(std::string_view name, size_t count, size_t wanted);

//! A copy with one field changed, to be checked as a whole before it is taken.
template <typename Settings, typename Value>
Settings with(Settings settings, Value Settings::* field, const Value& value)
{
    settings.*field = value;
    return settings;
}

} // namespace gr::poldrift::kernel
