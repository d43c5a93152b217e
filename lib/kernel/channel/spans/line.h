// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/channel/fibre/gliding_filter.h"
#include "kernel/core/thread_team.h"
#include "span_solver.h"

#include <deque>

namespace gr::poldrift::kernel {

/*!
 * Spans in a row. Each is a span_solver's fibre, then its share of the hinges, and then
 * an amplifier's noise.
 *
 * The stream is cut into hops at fixed indices, and one thread takes a hop through the
 * whole line. A span needs only the end of the previous hop's input, and not its result.
 * So threads take turns at a span's two ends, and solve between them side by side.
 */
class line
{
public:
    //! What may change between two hops.
    struct settings {
        span_physics physics;
        double accuracy;      //!< the most error, as a share of the power
        double noise_voltage; //!< of one amplifier
    };

    //! Each span gets as many of \p sections. \p variance is of all hinges together.
    line(size_t spans,
         const std::vector<section>& sections,
         double variance,
         uint64_t seed,
         const settings& first);

    void process(stream_pair streams, size_t count);

    void set(const settings& next) { d_settings = next; }
    void set_variance(double variance);
    void set_nthreads(int nthreads);
    void reset(uint64_t seed);

    int nthreads() const { return d_team->size(); }
    uint64_t seed() const { return d_seed; }
    size_t delay() const;
    //! The sum of the spans' steps and aliased shares, and whether all of them suffice.
    step_choice choices() const;
    //! All hinges and sections, as they stand.
    frozen_fibre hinges() const;

private:
    struct span {
        span(const std::vector<section>& sections, hinge_walk hinges, size_t overlap);

        span_solver::block history;
        step_choice choice;
        hinge_walk walk;
        gliding_filter filter;
        std::atomic<size_t> entered{ 0 }, left{ 0 }; // hops
    };

    void pass_hops(size_t count);
    void pass_hop(span_solver& solver, size_t slot);
    void add_noise(uint32_t amplifier, uint64_t first, sample* x, sample* y) const;

    settings d_settings;
    uint64_t d_seed;
    std::vector<section> d_sections;
    gaussian_draw d_draw = choose_gaussian_draw();
    std::vector<span_solver> d_solvers; //!< one for each thread
    size_t d_hop;
    std::deque<span> d_spans;
    std::unique_ptr<thread_team> d_team;
    span_solver::block d_gathered; //!< a batch of hops
    span_solver::block d_due;      //!< the last hop's output, and then the batch's
    size_t d_filled = 0;
    size_t d_hops = 0;
};

} // namespace gr::poldrift::kernel
