// SPDX-License-Identifier: GPL-3.0-or-later
#include "seed_watch.h"

#include <algorithm>
#include <mutex>
#include <vector>

namespace gr::poldrift {
namespace {

struct running_seeds {
    std::mutex mutex;
    std::vector<seed_watch*> watches;
};

running_seeds& all_running_seeds()
{
    static auto* const all = new running_seeds; // blocks may outlive static objects
    return *all;
}

} // namespace

void seed_watch::start(const std::string& kind,
                       const std::string& name,
                       uint64_t seed,
                       gr::logger& logger)
{
    stop();
    auto& [mutex, watches] = all_running_seeds();
    const std::lock_guard lock(mutex);
    d_named_in_warning = d_named_in_warning && seed == d_seed;
    d_kind = kind;
    d_name = name;
    d_seed = seed;
    for (seed_watch* const other : watches) {
        if (other->d_kind == kind && other->d_seed == seed &&
            !(d_named_in_warning && other->d_named_in_warning)) {
            logger.warn("{} and {} both have the seed {}, so they draw the same random "
                        "numbers. Give each its own seed, unless you mean that.",
                        std::min(name, other->d_name),
                        std::max(name, other->d_name),
                        seed);
            d_named_in_warning = other->d_named_in_warning = true;
            break;
        }
    }
    watches.push_back(this);
}

void seed_watch::stop()
{
    auto& [mutex, watches] = all_running_seeds();
    const std::lock_guard lock(mutex);
    watches.erase(std::remove(watches.begin(), watches.end(), this), watches.end());
}

} // namespace gr::poldrift
