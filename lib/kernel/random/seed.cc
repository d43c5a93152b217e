// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/kernel/seed.h>

#include <random>

namespace gr::poldrift {

uint64_t seed_or_fresh(optional_seed seed)
{
    if (seed) {
        return *seed;
    }
    std::random_device entropy("/dev/urandom"); // a processor's own source may be broken
    return std::uniform_int_distribution<uint64_t>(0, (1ULL << 53U) - 1)(entropy);
}

} // namespace gr::poldrift
