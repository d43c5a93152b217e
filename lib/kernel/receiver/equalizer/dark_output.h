// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "output_monitor.h"

#include <array>
#include <cmath>
#include <optional>

namespace gr::poldrift::kernel {

//! An output that learns nothing, and is only the other's complement. Left to the moduli,
//! it would raise the noise of a dark polarization, or find the other's stream again.
class dark_output
{
public:
    std::optional<size_t> which() const { return d_which; }
    //! Whether next to none of the other's stream is left in it.
    bool is_settled() const { return d_settled; }

    //! For a window at least, which shows whether there is a second stream to find.
    void darken(butterfly& filters, size_t output);
    //! Takes each window while an output is dark, and lets it go if it has a stream.
    void review(butterfly& filters,
                const output_monitor& monitor,
                const output_statistics& window);
    void reset() { *this = {}; }

private:
    std::optional<size_t> d_which;
    bool d_settled = true;
};

inline void dark_output::darken(butterfly& filters, size_t output)
{
    make_complement(filters, output);
    d_which = output;
    d_settled = false;
}

inline void dark_output::review(butterfly& filters,
                                const output_monitor& monitor,
                                const output_statistics& window)
{
    const size_t dark = d_which.value_or(1);
    const size_t lit = 1 - dark;
    constexpr int reach = 2;
    std::array<sample, 2 * reach + 1> leaks{};
    float leaked = 0.0F;
    for (int lag = -reach; lag <= reach; ++lag) {
        leaks[lag + reach] = monitor.leak_into(dark, lag);
        leaked += std::norm(leaks[lag + reach]);
    }
    const float share = window.power[dark] / window.power[lit];
    // Loss can leave a second stream weak, but not Gaussian.
    const float own = share - leaked;
    if (own > 0.4F * share && (own > 0.4F || (own > 0.03F && window.blur[dark] < 0.6F))) {
        reset();
        return;
    }
    d_settled = leaked < 0.05F;
    // What reaches the dark output is missing from the other. Maximal-ratio combining
    // takes it back.
    if (leaked > 0.01F && leaked > 0.15F * share && std::isfinite(leaked)) {
        for (int lag = -reach; lag <= reach; ++lag) {
            add_other_output(filters, lit, std::conj(leaks[lag + reach]), -lag);
        }
        scale_output(filters, lit, 1 / (1 + leaked));
    }
    make_complement(filters, dark);
}

} // namespace gr::poldrift::kernel
