// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/checks.h"
#include "stream_clock.h"

#include <gnuradio/poldrift/kernel/transceiver.h>
#include <pmt/pmt.h>

#include <array>
#include <complex>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gr::poldrift {

//! Each key that messages may set, with a check that throws std::invalid_argument for a
//! value that no other setting could make right.
using command_keys = std::map<std::string, void (*)(std::string_view name, double value)>;

using command_values = std::map<std::string, double>;

//! Reads a setter's argument from a message, or throws. What it returns then calls the
//! setter.
using setter_key = std::function<std::function<void()>(const std::string& name,
                                                       const pmt::pmt_t& value)>;
using setter_keys = std::map<std::string, setter_key>;

struct command {
    command_values values;
    std::vector<std::function<void()>> calls;
    std::optional<uint64_t> offset;
    std::optional<radio_time> time;
};

//! Reads a dict or one pair. Throws std::invalid_argument, with the cause.
command parse_command(const pmt::pmt_t& message,
                      const command_keys& keys,
                      const setter_keys& setters);

// These throw std::invalid_argument, which names the key. Lists may be of any kind, and
// nested.
void read(const std::string& name, const pmt::pmt_t& value, double& number);
void read(const std::string& name, const pmt::pmt_t& value, int& number);
void read(const std::string& name, const pmt::pmt_t& value, size_t& number);
void read(const std::string& name, const pmt::pmt_t& value, bool& flag);
void read(const std::string& name,
          const pmt::pmt_t& value,
          std::optional<double>& number);
void read(const std::string& name, const pmt::pmt_t& value, std::vector<double>& numbers);
void read(const std::string& name,
          const pmt::pmt_t& value,
          std::vector<std::complex<double>>& numbers);
void read(const std::string& name,
          const pmt::pmt_t& value,
          std::vector<std::complex<float>>& numbers);
void read(const std::string& name,
          const pmt::pmt_t& value,
          std::array<double, 3>& numbers);
//! For x and y, in two lists of one length.
void read(const std::string& name,
          const pmt::pmt_t& value,
          std::array<std::vector<std::complex<float>>, 2>& streams);

//! One value for both, or one for each.
template <typename Value>
void read(const std::string& name, const pmt::pmt_t& value, kernel::x_and_y<Value>& both)
{
    std::vector<Value> given;
    read(name, value, given);
    kernel::require_between(
        "the numbers in " + name, static_cast<double>(given.size()), 1, 2);
    both = { given.front(), given.back() };
}

template <typename Value, typename Set>
setter_key key_for(Set set)
{
    return [set](const std::string& name, const pmt::pmt_t& given) {
        Value value{};
        read(name, given, value);
        return [set, value] { set(value); };
    };
}

template <typename Kernel, typename Value>
setter_key key_for(Kernel& kernel, void (Kernel::*set)(Value))
{
    return key_for<std::decay_t<Value>>(
        [&kernel, set](const std::decay_t<Value>& value) { (kernel.*set)(value); });
}

template <typename Kernel>
setter_key training_key(Kernel& kernel)
{
    return key_for<std::array<std::vector<std::complex<float>>, 2>>(
        [&kernel](const auto& known) { kernel.set_training(known[0], known[1]); });
}

} // namespace gr::poldrift
