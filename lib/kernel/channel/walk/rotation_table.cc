// SPDX-License-Identifier: GPL-3.0-or-later
#include "rotation_table.h"

#include "kernel/core/dispatch.h"

#include <algorithm>

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/channel/walk/rotation_table.cc"
#include <hwy/foreach_target.h>

#include "kernel/core/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::poldrift::kernel::HWY_NAMESPACE {
namespace {

HWY_INLINE quaternions unit_at(const rotation_table::rows& table, size_t column)
{
    using hn::MulAdd;
    const auto& rows = table.row;
    const floats q0 = load(&rows[0][column]);
    const floats q1 = load(&rows[1][column]);
    const floats q2 = load(&rows[2][column]);
    const floats q3 = load(&rows[3][column]);
    const floats excess =
        MulAdd(q3, q3, MulAdd(q2, q2, MulAdd(q1, q1, MulAdd(q0, q0, splat(-1.0F)))));
    const floats scale = polynomial(excess, 1.0F, -0.5F, 0.375F); // 1 / sqrt(1 + excess)
    return { scale * q0, scale * q1, scale * q2, scale * q3 };
}

//! \p span starts and ends on a vector's edge.
template <bool Phased>
HWY_NOINLINE void rotate_vectors(const rotation_table::rows& table,
                                 frame_span span,
                                 sample common,
                                 stream_pair streams)
{
    const complexes carrier{ splat(common.real()), splat(common.imag()) };
    for (size_t at = span.first, i = 0; at < span.last; at += width, i += width) {
        const auto [x, y] =
            rotate(unit_at(table, at),
                   { load_samples(streams.x_in + i), load_samples(streams.y_in + i) });
        store_samples(Phased ? multiply(carrier, x) : x, streams.x_out + i);
        store_samples(Phased ? multiply(carrier, y) : y, streams.y_out + i);
    }
}

void write_matrices(const rotation_table::rows& table,
                    frame_span span,
                    sample common,
                    sample* jones)
{
    four_rows<frame_length> unit;
    auto& [q0, q1, q2, q3] = unit.row;
    for (size_t at = span.first - span.first % width; at < span.last; at += width) {
        const quaternions q = unit_at(table, at);
        store(q.q0, &q0[at]);
        store(q.q1, &q1[at]);
        store(q.q2, &q2[at]);
        store(q.q3, &q3[at]);
    }
    for (size_t k = span.first; k < span.last; ++k, jones += 4) {
        jones[0] = { q0[k], -q1[k] };
        jones[1] = { -q3[k], -q2[k] };
        jones[2] = { q3[k], -q2[k] };
        jones[3] = { q0[k], q1[k] };
        for (size_t i = 0; i < 4 && common != 1.0F; ++i) {
            jones[i] *= common;
        }
    }
}

void rotate_span(const rotation_table::rows& table,
                 frame_span span,
                 sample common,
                 stream_pair streams,
                 sample* jones)
{
    if (jones != nullptr) {
        write_matrices(table, span, common, jones);
    }
    const auto whole = common == 1.0F ? rotate_vectors<false> : rotate_vectors<true>;
    for (size_t column = span.first; column < span.last;) {
        const stream_pair here = streams.after(column - span.first);
        const size_t lane = column % width;
        const size_t edge = span.last - span.last % width;
        if (lane == 0 && column < edge) {
            whole(table, { column, edge }, common, here);
            column = edge;
            continue;
        }
        // The same instructions on a padded copy, so that chunking changes no bit.
        const size_t count = std::min(span.last - column, width - lane);
        std::array<std::array<sample, width>, 2> padded{};
        sample* const x = padded[0].data();
        sample* const y = padded[1].data();
        std::copy_n(here.x_in, count, x + lane);
        std::copy_n(here.y_in, count, y + lane);
        whole(table, { column - lane, column - lane + width }, common, { x, y, x, y });
        std::copy_n(x + lane, count, here.x_out);
        std::copy_n(y + lane, count, here.y_out);
        column += count;
    }
}

} // namespace
} // namespace gr::poldrift::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::poldrift::kernel {

HWY_EXPORT(rotate_span);

rotation_table::rotation_table()
    : d_apply(entry_for_target(HWY_DISPATCH_TABLE(rotate_span)))
{
}

} // namespace gr::poldrift::kernel
#endif
