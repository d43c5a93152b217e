// SPDX-License-Identifier: GPL-3.0-or-later
#include "motion_frame.h"

#include "kernel/core/flush_denormals.h"

namespace gr::poldrift::kernel {
namespace {

// Substreams: 0 has the knots' Gaussians, and the samples' start here.
constexpr uint32_t for_samples = 1;

// A sway that is left to settle ends below this, in rad.
constexpr double settled = 1e-12;

template <size_t N>
quaternion quaternion_in(const four_rows<N>& table, size_t column)
{
    const auto& q = table.row;
    return { q[0][column], q[1][column], q[2][column], q[3][column] };
}

template <size_t N>
void put(const quaternion& q, four_rows<N>& table, size_t column)
{
    for (size_t i = 0; i < 4; ++i) {
        table.row[i][column] = static_cast<float>(q[i]);
    }
}

quaternion as_quaternion(const vector3& v) { return { 0.0, v.x, v.y, v.z }; }

quaternion mixed(double a, const quaternion& p, double b, const quaternion& q)
{
    return {
        a * p[0] + b * q[0], a * p[1] + b * q[1], a * p[2] + b * q[2], a * p[3] + b * q[3]
    };
}

gaussian_rows
three_rows(row_source& source, uint64_t seed, purpose use, uint32_t sub, uint64_t first)
{
    return { source.row(seed, use, sub, first),
             source.row(seed, use, sub, first + 1),
             source.row(seed, use, sub, first + 2) };
}

vector3 column_in(const gaussian_rows& rows, size_t column)
{
    return { rows[0][column], rows[1][column], rows[2][column] };
}

//! A frame's share of a row, when \p parts rows of runs_per_frame are set aside for it.
const float* knot_gaussians(row_source& source,
                            const sop_motion::snapshot& now,
                            purpose use,
                            size_t parts)
{
    const uint64_t frames_per_row = frame_length / (parts * runs_per_frame);
    return source.row(now.seed, use, 0, now.frame_index / frames_per_row) +
           now.frame_index % frames_per_row * parts * runs_per_frame;
}

std::array<float, 4> narrowed(const quaternion& q)
{
    return { static_cast<float>(q[0]),
             static_cast<float>(q[1]),
             static_cast<float>(q[2]),
             static_cast<float>(q[3]) };
}

rotation_knots standing_still()
{
    rotation_knots knots{};
    knots.since_start.row[0].fill(1.0F);
    return knots;
}

markov_knots unkicked(const markov_step& run)
{
    markov_knots knots{};
    for (size_t knot = 0; knot <= runs_per_frame; ++knot) {
        knots.memory[column_of_knot(knot)] =
            static_cast<float>(1 + run.change_over(knot));
    }
    return knots;
}

quaternion at_knot(const rotation_knots& knots, size_t knot, const quaternion& start)
{
    return multiply(quaternion_in(knots.since_start, column_of_knot(knot)), start);
}

vector3 at_knot(const markov_knots& knots,
                size_t knot,
                const vector3& start,
                const markov_step& run)
{
    const vector3 added =
        vector_part(quaternion_in(knots.since_start, column_of_knot(knot)));
    return start + (run.change_over(knot) * start + added);
}

} // namespace

const float*
row_source::row(uint64_t seed, purpose use, uint32_t substream, uint64_t number)
{
    const uint64_t draw = number / 4;
    const key wanted{ seed, use, substream, draw };
    if (d_keys[draw % 2] != wanted) {
        d_draw(seed, use, substream, draw * draw_length, d_draws[draw % 2]);
        d_keys[draw % 2] = wanted;
    }
    return d_draws[draw % 2].row[number % 4].data();
}

sop_motion::frame::frame(const parameters& params) : d_plan(params) { set_plan(d_plan); }

void sop_motion::frame::set_plan(const motion_plan& plan)
{
    d_plan = plan;
    d_tables.walk = d_tables.turn = standing_still();
    d_tables.sway = unkicked(plan.sway_run);
    d_tables.velocity = unkicked(plan.turn_run);
    d_tables.turn_per_run = 0.0F;
    for (size_t step = 0; step < run_length; ++step) {
        d_tables.sway_memory[step] =
            static_cast<float>(1 + plan.sway_sample.change_over(step));
    }
}

sop_motion::state sop_motion::frame::started(uint64_t seed)
{
    const auto drawn = [&](size_t index) {
        quaternion g{};
        for (size_t i = 0; i < 4; ++i) {
            g[i] = d_walk_rows.row(seed, purpose::motion_start, 0, i)[index];
        }
        return g;
    };
    return { d_plan.walk_deviation > 0.0 ? normalized(drawn(0)) : no_rotation,
             as_array(d_plan.sway_deviation * vector_part(drawn(1))),
             d_plan.turn_per_sample > 0.0 ? normalized(drawn(2)) : no_rotation,
             as_array(vector_part(drawn(3))) };
}

void sop_motion::frame::fill_turn_in_runs(const snapshot& now)
{
    const float* g = knot_gaussians(d_turn_rows, now, purpose::motion_speed, 8);
    const markov_step& step = d_plan.turn_run;
    d_tables.velocity.start = narrowed(as_quaternion(as_vector(now.start.velocity)));
    d_tables.turn_per_run = static_cast<float>(d_plan.turn_per_sample * run_length);
    d_loops->markov(g, static_cast<float>(step.kick), d_tables.velocity);
    d_loops->turn(g + 3 * runs_per_frame,
                  static_cast<float>(step.end_weight),
                  static_cast<float>(step.mean_kick),
                  d_tables);
}

void sop_motion::frame::fill_turn_in_samples(const snapshot& now)
{
    const size_t substeps = d_plan.turn_substeps;
    const markov_step law = d_plan.turn_substep;
    const double per_substep = d_plan.turn_per_sample / static_cast<double>(substeps);
    turn_state here{ now.start.turn, as_vector(now.start.velocity) };
    gaussian_rows g{};
    gaussian_rows h{};
    for (size_t k = 0; k < frame_length; ++k) {
        d_turn[k] = here;
        put(here.rotation, d_tables.turn_samples, column_of(k));
        for (size_t step = k * substeps; step < (k + 1) * substeps; ++step) {
            const size_t column = step % frame_length;
            if (column == 0) {
                const auto sub = static_cast<uint32_t>(for_samples + step / frame_length);
                const uint64_t row = 6 * now.frame_index;
                g = three_rows(d_turn_rows, now.seed, purpose::motion_speed, sub, row);
                h = three_rows(
                    d_turn_rows, now.seed, purpose::motion_speed, sub, row + 3);
            }
            const vector3 before = here.velocity;
            here.velocity = law.after(before, column_in(g, column));
            const vector3 mean = law.end_weight * (before + here.velocity) +
                                 law.mean_kick * column_in(h, column);
            here.rotation = multiply(rotation_by(per_substep * mean), here.rotation);
        }
    }
    d_turn.back() = here;
}

void sop_motion::frame::fill_sway(const snapshot& now)
{
    d_tables.sway.start = narrowed(as_quaternion(as_vector(now.start.sway)));
    if (d_grains.sway == grain::runs) {
        d_loops->markov(knot_gaussians(d_sway_rows, now, purpose::motion_sway, 4),
                        static_cast<float>(d_plan.sway_deviation * d_plan.sway_run.kick),
                        d_tables.sway);
        return;
    }
    const uint64_t row = 3 * now.frame_index;
    d_loops->sway(
        three_rows(d_sway_rows, now.seed, purpose::motion_sway, for_samples, row),
        d_tables.sway_memory[1],
        static_cast<float>(d_plan.sway_deviation * d_plan.sway_sample.kick),
        d_tables);
}

void sop_motion::frame::fill_walk(const snapshot& now)
{
    // Between its knots a slow sway is a Brownian bridge, and so is the walk about its
    // mean step. One set of Gaussians makes their sum, in half of the time.
    double deviation = d_plan.walk_deviation;
    if (d_grains.sway == grain::runs) {
        // Across a rotation vector of length r, its steps shrink by sinc(r / 2).
        const double half = std::max(length(as_vector(now.start.sway)) / 2, 1e-9);
        const double across = std::sin(half) / half;
        const double kick = d_plan.sway_deviation * d_plan.sway_sample.kick;
        deviation = std::sqrt(deviation * deviation +
                              kick * kick * (1 + 2 * across * across) / 3);
    }
    const uint64_t row = 3 * now.frame_index;
    d_loops->walk(
        three_rows(d_walk_rows, now.seed, purpose::motion_walk, for_samples, row),
        static_cast<float>(deviation / 2),
        static_cast<float>(d_plan.walk_deviation / deviation),
        d_tables);
}

void sop_motion::frame::fill(const snapshot& now)
{
    if (d_is_filled) {
        return;
    }
    const flush_denormals flush;
    const bool may_interpolate = now.exact_frames == 0;
    const bool walks = d_plan.walk_deviation > 0.0;
    const double swayed = length(as_vector(now.start.sway));
    d_grains = { walks,
                 grain::still,
                 grain::still,
                 walks || now.start.walk != no_rotation,
                 swayed + d_plan.sway_reach <= short_sway };
    d_tables.walk.start = narrowed(now.start.walk);
    d_tables.turn.start = narrowed(now.start.turn);
    if (d_plan.turn_per_sample > 0.0) {
        d_grains.turn =
            may_interpolate && d_plan.turn_is_slow ? grain::runs : grain::samples;
    }
    if (d_plan.sway_deviation > 0.0 || swayed > settled) {
        const bool shares =
            may_interpolate && d_plan.sway_can_share && d_grains.turn != grain::samples;
        d_grains.sway = shares ? grain::runs : grain::samples;
        fill_sway(now);
    }
    if (d_grains.turn == grain::samples) {
        fill_turn_in_samples(now);
    } else if (d_grains.turn == grain::runs) {
        fill_turn_in_runs(now);
    }
    if (walks) {
        fill_walk(now);
    }
    d_loops->compose(d_grains, d_tables, d_product.rotations());
    d_is_filled = true;
}

sop_motion::frame::turn_state sop_motion::frame::turn_at(const snapshot& now) const
{
    const size_t position = now.into_frame;
    if (d_grains.turn == grain::still) {
        return { now.start.turn, as_vector(now.start.velocity) };
    }
    if (d_grains.turn == grain::samples) {
        return d_turn[position];
    }
    const auto at = [&](size_t knot) {
        return turn_state{ at_knot(d_tables.turn, knot, now.start.turn),
                           at_knot(d_tables.velocity,
                                   knot,
                                   as_vector(now.start.velocity),
                                   d_plan.turn_run) };
    };
    const turn_state from = at(position / run_length);
    if (position % run_length == 0) {
        return from;
    }
    const turn_state to = at(position / run_length + 1);
    const double t = static_cast<double>(position % run_length) / run_length;
    // One end's terms of Hermite's cubic, where that end has the weight w in a line.
    const auto terms = [&](const turn_state& end, double w, double towards) {
        const double half_turn = towards * d_plan.turn_per_sample * run_length / 2;
        return mixed(w * w * (3 - 2 * w),
                     end.rotation,
                     w * w * (1 - w) * half_turn,
                     multiply(as_quaternion(end.velocity), end.rotation));
    };
    return { mixed(1.0, terms(from, 1 - t, 1.0), 1.0, terms(to, t, -1.0)),
             (1 - t) * from.velocity + t * to.velocity };
}

sop_motion::state sop_motion::frame::reached(const snapshot& now)
{
    if (now.into_frame == 0) {
        return now.start;
    }
    fill(now);
    const size_t position = now.into_frame;
    const size_t run = position / run_length;
    const size_t step = position % run_length;

    quaternion walk = at_knot(d_tables.walk, run, now.start.walk);
    const auto sway_at = [&](size_t knot) {
        return at_knot(d_tables.sway, knot, as_vector(now.start.sway), d_plan.sway_run);
    };
    vector3 sway = d_grains.sway == grain::still ? vector3{} : sway_at(run);
    if (step > 0 && d_grains.walks) {
        const flush_denormals flush;
        fill_walk(now); // again, since the product has taken its place
        walk =
            multiply(quaternion_in(d_tables.walk_within_run, column_of(position)), walk);
    }
    if (step > 0 && d_grains.sway == grain::samples) {
        sway = sway + d_plan.sway_sample.change_over(step) * sway +
               vector_part(quaternion_in(d_tables.sway_within_run, column_of(position)));
    } else if (step > 0 && d_grains.sway == grain::runs) {
        const double t = static_cast<double>(step) / run_length;
        const quaternion seen =
            mixed(1 - t, rotation_by(sway), t, rotation_by(sway_at(run + 1)));
        sway = (1 - t) * sway + t * sway_at(run + 1);
        walk = multiply(walk, multiply(seen, undone(rotation_by(sway))));
    }
    const turn_state turn = turn_at(now);
    // What stands still keeps its last bits too.
    return { d_grains.walks ? normalized(walk) : walk,
             as_array(sway),
             d_grains.turn == grain::still ? turn.rotation : normalized(turn.rotation),
             as_array(turn.velocity) };
}

void sop_motion::frame::process(const snapshot& now,
                                stream_pair streams,
                                size_t count,
                                sample* jones)
{
    fill(now);
    d_product.apply({ now.into_frame, now.into_frame + count }, 1.0F, streams, jones);
}

} // namespace gr::poldrift::kernel
