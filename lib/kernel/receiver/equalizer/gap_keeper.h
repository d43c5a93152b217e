// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blind_criterion.h"
#include "kernel/receiver/common/orders.h"

#include <array>

namespace gr::poldrift::kernel {

//! Carries good taps over a gap in the signal. The gap shows only after the taps have
//! learnt from some of its noise, so they go back to a copy from before it.
class gap_keeper
{
public:
    //! What was so at the end of a good window.
    struct checkpoint {
        tap_planes taps;
        float input_power = 0.0F;
        output_statistics outputs{};
        blind_criterion::progress progress;

        void keep(archive& state) { state(taps, input_power, outputs, progress); }
    };

    explicit gap_keeper(const butterfly& filters);

    void save(const butterfly& filters,
              float input_power,
              const output_statistics& outputs,
              const blind_criterion::progress& progress);
    void forget() { d_saves = 0; }
    bool has_checkpoint() const { return d_saves > 0; }
    const checkpoint& last_good() const { return d_copies[0]; }
    //! Brings back the checkpoint's taps, rescaled if \p input_power is far from its own.
    void restore(butterfly& filters, float input_power) const;

    //! Call it when a gap begins, and review() for each of its windows.
    void begin_gap() { d_evidence = d_windows = 0; }
    //! With \p has_clock, there is a signal, however much it looks like noise.
    sightings::kept_taps
    review(butterfly& filters, const output_statistics& window, bool has_clock);
    void keep(archive& state) { state(d_copies, d_saves, d_evidence, d_windows); }

private:
    void rescale(butterfly& filters, const output_statistics& window) const;

    std::array<checkpoint, 2> d_copies; // the later one may have seen the gap's start
    size_t d_saves = 0;
    float d_evidence = 0.0F; // of a signal that these taps do not fit
    float d_windows = 0;
};

} // namespace gr::poldrift::kernel
