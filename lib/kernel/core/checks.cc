// SPDX-License-Identifier: GPL-3.0-or-later
#include "checks.h"

#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>

namespace gr::poldrift::kernel {

std::string to_text(double value)
{
    std::array<char, 32> text{};
    return { text.data(), std::to_chars(text.begin(), text.end(), value).ptr };
}

void reject(std::string_view name, std::string_view rule, double value)
{
    throw std::invalid_argument(std::string(name) + " must be " + std::string(rule) +
                                ", got " + to_text(value));
}

void require_finite(std::string_view name, double value)
{
    if (!std::isfinite(value)) {
        reject(name, "finite", value);
    }
}

void require_positive(std::string_view name, double value)
{
    if (!std::isfinite(value) || value <= 0.0) {
        reject(name, "finite and positive", value);
    }
}

void require_non_negative(std::string_view name, double value)
{
    if (!std::isfinite(value) || value < 0.0) {
        reject(name, "finite and not negative", value);
    }
}

void require_between(std::string_view name, double value, double low, double high)
{
    if (std::isnan(value) || value < low || value > high) {
        reject(name, "between " + to_text(low) + " and " + to_text(high), value);
    }
}

void require_at_most(std::string_view name, double value, double limit)
{
    if (!(value <= limit)) {
        reject(name, "at most " + to_text(limit), value);
    }
}

void require_count(std::string_view name, size_t count, size_t wanted)
{
    if (count != wanted) {
        reject(name, std::to_string(wanted), static_cast<double>(count));
    }
}

} // namespace gr::poldrift::kernel
