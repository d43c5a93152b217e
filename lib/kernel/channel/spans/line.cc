// SPDX-License-Identifier: GPL-3.0-or-later
#include "line.h"

#include "kernel/core/flush_denormals.h"

#include <algorithm>

namespace gr::poldrift::kernel {
namespace {

// Threads wait for the last hop of a batch, so each gets several.
constexpr size_t hops_per_thread = 8;

} // namespace

line::span::span(const std::vector<section>& sections, hinge_walk hinges, size_t overlap)
    : history{ fft_buffer(overlap), fft_buffer(overlap) },
      walk(std::move(hinges)),
      filter(sections)
{
}

line::line(size_t spans,
           const std::vector<section>& sections,
           double variance,
           uint64_t seed,
           const settings& first)
    : d_settings(first),
      d_seed(seed),
      d_sections(sections),
      d_solvers{ span_solver(first.physics.spread) },
      d_hop(d_solvers[0].hop())
{
    // Where the hinges have no sections to mix, a line at rest leaves x and y alone.
    const bool mixes = sections[0].delay != 0 || sections[0].loss != 0;
    const size_t each = sections.size() / spans;
    for (size_t i = 0; i < spans; ++i) {
        const hinge_draws draws{ mixes ? std::optional(purpose::span_start)
                                       : std::nullopt,
                                 purpose::span_walk,
                                 static_cast<uint32_t>(i) };
        const section* const own = &sections[i * each];
        d_spans.emplace_back(
            std::vector<section>(own, own + each),
            hinge_walk(each + 1, variance / static_cast<double>(spans), seed, draws),
            2 * d_solvers[0].guard());
    }
    set_nthreads(1);
}

void line::set_nthreads(int nthreads)
{
    auto team = std::make_unique<thread_team>(nthreads);
    const auto threads = static_cast<size_t>(nthreads);
    d_solvers.resize(threads, span_solver(d_solvers[0]));
    const size_t batch = d_hop * (threads == 1 ? 1 : threads * hops_per_thread);
    for (size_t stream = 0; stream < 2; ++stream) {
        d_due[stream].resize(d_hop + batch);
        d_gathered[stream].resize(batch);
    }
    d_team = std::move(team);
}

void line::set_variance(double variance)
{
    for (span& one : d_spans) {
        one.walk.set_variance(variance / static_cast<double>(d_spans.size()));
        one.filter.forget_taps();
    }
}

void line::reset(uint64_t seed)
{
    const auto clear = [](span_solver::block& streams) {
        for (fft_buffer& stream : streams) {
            std::fill(stream.begin(), stream.end(), sample{});
        }
    };
    for (span& one : d_spans) {
        clear(one.history);
        one.choice = {};
        one.walk.reset(seed);
        one.filter.forget_taps();
        one.filter.clear_history();
        one.entered = one.left = 0;
    }
    clear(d_due);
    d_seed = seed;
    d_filled = d_hops = 0;
}

size_t line::delay() const
{
    size_t samples = d_hop;
    for (const span& one : d_spans) {
        samples += d_solvers[0].guard() + one.filter.delay();
    }
    return samples;
}

step_choice line::choices() const
{
    step_choice all{ 0 };
    for (const span& one : d_spans) {
        all.steps += one.choice.steps;
        all.aliased += one.choice.aliased;
        all.suffices = all.suffices && one.choice.suffices;
    }
    return all;
}

frozen_fibre line::hinges() const
{
    std::vector<quaternion> all{ no_rotation };
    for (const span& one : d_spans) {
        const std::vector<quaternion> own = one.walk.hinges();
        all.back() = multiply(own.front(), all.back());
        all.insert(all.end(), own.begin() + 1, own.end());
    }
    return { d_sections, all };
}

void line::process(stream_pair streams, size_t count)
{
    while (count > 0) {
        const size_t part = std::min(count, d_gathered[0].size() - d_filled);
        std::copy_n(streams.x_in, part, &d_gathered[0][d_filled]);
        std::copy_n(streams.y_in, part, &d_gathered[1][d_filled]);
        const size_t hops = (d_filled + part) / d_hop;
        pass_hops(hops);
        std::copy_n(&d_due[0][d_filled], part, streams.x_out);
        std::copy_n(&d_due[1][d_filled], part, streams.y_out);
        d_filled += part - hops * d_hop;
        for (size_t stream = 0; stream < 2 && hops > 0; ++stream) {
            sample* const gathered = d_gathered[stream].data();
            std::copy_n(gathered + hops * d_hop, d_filled, gathered);
            std::copy_n(&d_due[stream][hops * d_hop], d_hop, d_due[stream].data());
        }
        streams = streams.after(part);
        count -= part;
    }
}

void line::pass_hops(size_t count)
{
    std::atomic<size_t> claimed{ 0 };
    const auto job = [&](size_t member) {
        const flush_denormals flush;
        for (size_t slot = claimed++; slot < count; slot = claimed++) {
            pass_hop(d_solvers[member], slot);
        }
    };
    if (count > 1) {
        d_team->run(job);
    } else {
        job(0);
    }
    d_hops += count;
}

void line::pass_hop(span_solver& solver, size_t slot)
{
    const size_t hop = d_hops + slot;
    sample* const x = &d_due[0][(slot + 1) * d_hop];
    sample* const y = &d_due[1][(slot + 1) * d_hop];
    std::copy_n(&d_gathered[0][slot * d_hop], d_hop, x);
    std::copy_n(&d_gathered[1][slot * d_hop], d_hop, y);
    uint32_t amplifier = 0;
    for (span& one : d_spans) {
        spin_until(one.entered, hop);
        solver.load(one.history, x, y);
        solver.choose_steps(
            d_settings.physics, d_spans.size(), d_settings.accuracy, one.choice);
        const size_t steps = one.choice.steps;
        one.entered.store(hop + 1, std::memory_order_release);

        solver.solve(d_settings.physics, steps, x, y);

        spin_until(one.left, hop);
        one.filter.process(one.walk, { x, y, x, y }, d_hop);
        one.left.store(hop + 1, std::memory_order_release);

        add_noise(amplifier++, hop * d_hop, x, y);
    }
}

void line::add_noise(uint32_t amplifier, uint64_t first, sample* x, sample* y) const
{
    const auto deviation = static_cast<float>(d_settings.noise_voltage / std::sqrt(2.0));
    four_rows<draw_length> gaussians;
    const auto& g = gaussians.row;
    for (size_t done = 0; done < d_hop && deviation > 0;) {
        const size_t skipped = (first + done) % draw_length;
        const size_t part = std::min(d_hop - done, draw_length - skipped);
        d_draw(d_seed, purpose::amplifier, amplifier, first + done - skipped, gaussians);
        for (size_t i = 0; i < part; ++i) {
            x[done + i] += deviation * sample(g[0][skipped + i], g[1][skipped + i]);
            y[done + i] += deviation * sample(g[2][skipped + i], g[3][skipped + i]);
        }
        done += part;
    }
}

} // namespace gr::poldrift::kernel
