// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>

#include <cstdint>
#include <string>

namespace gr::poldrift {

//! Warns, once, when a block starts while another of its kind runs with the same seed.
class seed_watch
{
public:
    seed_watch() = default;
    seed_watch(const seed_watch&) = delete;
    seed_watch& operator=(const seed_watch&) = delete;
    ~seed_watch() { stop(); }

    void start(const std::string& kind,
               const std::string& name,
               uint64_t seed,
               gr::logger& logger);
    void stop();

private:
    std::string d_kind;
    std::string d_name;
    uint64_t d_seed = 0;
    bool d_named_in_warning = false;
};

} // namespace gr::poldrift
