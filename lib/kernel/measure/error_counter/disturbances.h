// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/error_counter.h>

#include <algorithm>

namespace gr::poldrift::kernel {

//! Notes the stretches of batches that are far worse than is usual.
class disturbances
{
public:
    struct batch {
        int64_t start;
        int64_t end;
        uint64_t symbols;
        uint64_t bit_errors;
        double noise; //!< the error's energy for each symbol
        bool broken;  //!< lost, or with a change of delay
    };

    void add(const batch& next)
    {
        // Gaussian noise in 64 symbols or more passes three times its mean once in 1e25.
        const bool noisy = d_usual_noise >= 0 && next.noise > 3 * d_usual_noise &&
                           next.symbols >= 64 && next.bit_errors >= 8;
        if (!next.broken && !noisy) {
            d_usual_noise =
                d_usual_noise < 0
                    ? next.noise
                    : std::min(2 * next.noise,
                               d_usual_noise + (next.noise - d_usual_noise) / 16);
            return;
        }
        d_symbols += next.symbols;
        d_bit_errors += next.bit_errors;
        if (d_count > 0 &&
            next.start - d_stretches[d_count - 1].second <= joined_within) {
            d_stretches[d_count - 1].second = next.end;
        } else if (d_count < d_stretches.size()) {
            d_stretches[d_count++] = { next.start, next.end };
        }
    }

    void describe(error_counts& counts) const
    {
        counts.disturbed = d_symbols;
        counts.disturbed_bit_errors = d_bit_errors;
        counts.disturbed_stretches.assign(d_stretches.begin(),
                                          d_stretches.begin() + d_count);
    }

private:
    static constexpr int64_t joined_within = 1024;

    double d_usual_noise = -1.0;
    uint64_t d_symbols = 0;
    uint64_t d_bit_errors = 0;
    std::array<std::pair<int64_t, int64_t>, 16> d_stretches{};
    size_t d_count = 0;
};

} // namespace gr::poldrift::kernel
