// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/dispersion_search.h>

#include "frame_plan.h"
#include "kernel/core/archive.h"

#include <cmath>
#include <cstdint>

namespace gr::poldrift::kernel {

//! Looks for the dispersion in a stream now and then, for as long as there is no lock.
class dispersion_watch
{
public:
    explicit dispersion_watch(const frame_plan& plan)
        : d_search(static_cast<size_t>(stretch_symbols * plan.ratio),
                   plan.ratio,
                   plan.rolloff,
                   plan.hint),
          d_stretch(d_search.missing())
    {
    }

    //! The samples until it next needs to know of the lock.
    size_t missing() const { return d_rest > 0 ? d_rest : d_search.missing(); }

    //! Takes up to missing() samples, behind which there is a lock or not. Returns a
    //! spread, in symbols, if that clearly fits better than the \p present one.
    std::optional<double>
    take(const sample* x, const sample* y, size_t count, bool locked, double present)
    {
        const bool is_due = count == missing();
        const bool looks = d_rest == 0;
        looks ? d_search.take(x, y, count) : void(d_rest -= count);
        if (!is_due) {
            return std::nullopt;
        }
        // A look takes longer than receiving its samples does, so looks grow rare.
        d_looks = locked ? 0 : d_looks + (looks ? 1 : 0);
        d_rest =
            locked || (looks && d_looks >= eager_looks) ? rest_stretches * d_stretch : 0;
        d_search.fade(locked ? 0 : 0.9);
        const bool is_better =
            looks && !locked && d_search.is_sure() && d_search.fit_of(present) < 0.8 &&
            std::abs(d_search.spreads()[0] - present) > equalizers_share;
        return is_better ? std::optional(d_search.spreads()[0]) : std::nullopt;
    }

    void keep(archive& state) { state(d_search, d_rest, d_looks); }

private:
    static constexpr double stretch_symbols = 4096;
    static constexpr uint64_t eager_looks = 8;
    static constexpr size_t rest_stretches = 7;
    static constexpr double equalizers_share = 2;

    dispersion_search d_search;
    size_t d_stretch;
    size_t d_rest = 0; // samples
    uint64_t d_looks = 0;
};

} // namespace gr::poldrift::kernel
