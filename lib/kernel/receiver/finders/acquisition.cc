// SPDX-License-Identifier: GPL-3.0-or-later
#include "acquisition.h"

#include "kernel/core/angles.h"

namespace gr::poldrift::kernel {
namespace {

using vector3 = std::array<double, 3>;
using matrix3 = std::array<vector3, 3>;
using complex = std::complex<double>;

constexpr size_t middle = window_length / 2;
constexpr size_t short_search = 32;
constexpr size_t long_search = 96;
constexpr size_t settling = 16;

double inner(const vector3& a, const vector3& b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

//! Of unit length, and on the side of s1 that keeps x in x.
vector3 direction_of(const vector3& v)
{
    const double length = std::copysign(std::sqrt(inner(v, v)), v[0]);
    return { v[0] / length, v[1] / length, v[2] / length };
}

double trace(const matrix3& m) { return m[0][0] + m[1][1] + m[2][2]; }

//! The eigenvector with the greatest eigenvalue: the 1024th power leaves no other.
vector3 widest_axis(matrix3 power)
{
    for (int squaring = 0; squaring < 10; ++squaring) {
        const matrix3 root = power;
        const double scale = 1 / (trace(root) * trace(root));
        for (size_t i = 0; i < 3; ++i) {
            for (size_t j = 0; j < 3; ++j) {
                power[i][j] = inner(root[i], root[j]) * scale;
            }
        }
    }
    return direction_of(
        *std::max_element(power.begin(), power.end(), [](const auto& a, const auto& b) {
            return inner(a, a) < inner(b, b);
        }));
}

vector3 flattest_axis(const matrix3& moments)
{
    matrix3 rest{};
    for (size_t i = 0; i < 3; ++i) {
        for (size_t j = 0; j < 3; ++j) {
            rest[i][j] = (i == j ? trace(moments) : 0.0) - moments[i][j];
        }
    }
    return widest_axis(rest);
}

stokes_moments moments_of(const symbol_window& received)
{
    quad first{};
    std::array<quad, 3> second{};
    for (const symbol_pair& pair : received) {
        const sample x = pair.x();
        const sample y = pair.y();
        const sample cross = 2.0F * std::conj(x) * y;
        const quad stokes{ std::norm(x) - std::norm(y), cross.real(), cross.imag(), 0 };
        first += stokes;
        for (size_t i = 0; i < 3; ++i) {
            second[i] += stokes * stokes[i];
        }
    }
    stokes_moments moments;
    for (size_t i = 0; i < 3; ++i) {
        moments.first[i] = first[i] / window_length;
        for (size_t j = 0; j < 3; ++j) {
            moments.second[i][j] = second[i][j] / window_length;
        }
    }
    return moments;
}

void blend(stokes_moments& mean, const stokes_moments& latest, double weight)
{
    for (size_t i = 0; i < 3; ++i) {
        mean.first[i] += weight * (latest.first[i] - mean.first[i]);
        for (size_t j = 0; j < 3; ++j) {
            mean.second[i][j] += weight * (latest.second[i][j] - mean.second[i][j]);
        }
    }
}

//! The transmitter's s1, whatever the carrier's phase. Along it the mean square is
//! 2 (kurtosis - 1), and across it 2 (1 +- impropriety): QAM forms a lens, whose flattest
//! axis it is, and real points a disc, in which it is the narrower one.
vector3 transmitter_axis(const stokes_moments& moments, const alphabet& points)
{
    const float along = points.kurtosis() - 1;
    if (along > 1 + points.impropriety()) {
        return widest_axis(moments.second);
    }
    const vector3 a = flattest_axis(moments.second);
    if (along < 1 - points.impropriety()) {
        return a;
    }
    const vector3 b = widest_axis(moments.second);
    return direction_of({ a[1] * b[2] - a[2] * b[1],
                          a[2] * b[0] - a[0] * b[2],
                          a[0] * b[1] - a[1] * b[0] });
}

//! From -1 to 1, and evenly spread over \p index, in up to five dimensions: the multiples
//! of square roots of primes (Weyl, 1916).
double scatter(unsigned index, size_t dimension)
{
    constexpr std::array<double, 5> primes{ 2, 3, 5, 7, 11 };
    return 2 * wrap_turns(index * std::sqrt(primes[dimension]));
}

//! Turns \p axis back to s1.
unitary demultiplexer(const vector3& axis)
{
    const auto [s1, s2, s3] = axis;
    return unitary(jones_matrix{ 1 + s1, complex(s2, -s3), complex(-s2, -s3), 1 + s1 });
}

//! The rotations that lay x and y closest to the points.
std::array<sample, 2>
best_rotations(const symbol_window& parted, size_t count, const alphabet& points)
{
    // Steps that move a typical point by a fifth of the way to its neighbour.
    const double sector = two_pi / static_cast<double>(points.symmetries().size());
    const int trials = static_cast<int>(
        std::clamp(5 * sector / std::sqrt(points.min_distance_squared()), 6.0, 64.0));
    const sample step(std::polar(1.0, sector / trials));

    sample rotation = 1.0F;
    std::array<sample, 2> best{ rotation, rotation };
    std::array<float, 2> least{ INFINITY, INFINITY };
    for (int trial = 0; trial < trials; ++trial, rotation *= step) {
        quad squares{};
        for (size_t k = 0; k < count; ++k) {
            const symbol_pair turned(times(parted[k].parts, rotation));
            const quad error = turned.parts - points.nearest(turned).parts;
            squares += error * error;
        }
        for (size_t stream = 0; stream < 2; ++stream) {
            const float distance = squares[2 * stream] + squares[2 * stream + 1];
            best[stream] = distance < least[stream] ? rotation : best[stream];
            least[stream] = std::min(least[stream], distance);
        }
    }
    return best;
}

jones_matrix with_rows_turned(const jones_matrix& m, complex x, complex y)
{
    return { x * m[0], x * m[1], y * m[2], y * m[3] };
}

struct guess {
    vector3 axis;
    stream_mask lit;
    float gain;
    size_t search_length;
};

candidate try_out(const guess& start,
                  const symbol_window& received,
                  const alphabet& points,
                  gradient_steps steps)
{
    const unitary parting = demultiplexer(start.axis);
    symbol_window parted;
    for (size_t k = 0; k < start.search_length; ++k) {
        parted[k] =
            parting * (received[middle - start.search_length / 2 + k] * start.gain);
    }
    const auto [x_turn, y_turn] = best_rotations(parted, start.search_length, points);
    unitary estimate(with_rows_turned(parting.matrix(), x_turn, y_turn));

    // That estimate is for the window's middle: track from there to the present.
    decision_error error(points);
    for (size_t k = middle; k < window_length; k += 2) {
        turn_gradient gradient;
        for (size_t n = k; n < k + 2; ++n) {
            const symbol_pair got = estimate * (received[n] * start.gain);
            const symbol_pair decided = decide(got, points, start.lit);
            gradient.add(got, decided);
            if (k >= middle + settling) {
                error.add(got, decided);
            }
        }
        estimate.turn(gradient.sum() * for_each_angle(steps));
    }
    return { estimate, start.lit, start.gain, error.worst(start.lit) };
}

//! With one polarization dark, the mean Stokes vector points to the other, and its length
//! is that one's power.
guess one_stream(const vector3& mean, size_t search_length)
{
    return { direction_of(mean),
             mean[0] < 0 ? only_y_lit : only_x_lit,
             static_cast<float>(std::pow(inner(mean, mean), -0.25)),
             search_length };
}

} // namespace

candidate acquisition::attempt(const symbol_window& received,
                               const alphabet& points,
                               gradient_steps steps,
                               bool may_be_dark)
{
    const stokes_moments latest = moments_of(received);
    blend(d_lasting, latest, 1.0 / std::min(d_tries + 1, 12U));
    const unsigned kind = d_tries % 4;
    const unsigned round = d_tries / 4;
    d_tries = d_tries < 1U << 20 ? d_tries + 1 : 1U << 10;

    const stokes_moments& moments = kind == 0 ? latest : d_lasting;
    guess start{ {}, both_lit, 1.0F, kind == 1 ? long_search : short_search };
    if (d_parted && kind % 2 == 1) {
        start.axis = { 1, 0, 0 };
    } else {
        start.axis = transmitter_axis(moments, points);
    }
    if (kind >= 2 && round > 0 && (!d_parted || kind == 2)) {
        const unsigned index = 2 * round + kind;
        const double reach = kind == 2 ? 0.25 : 1 + scatter(index, 4);
        for (size_t i = 0; i < 3; ++i) {
            start.axis[i] += reach * scatter(index, i);
        }
        start.axis = direction_of(start.axis);
        start.gain += static_cast<float>((kind == 2 ? 0.06 : 0.12) * scatter(index, 3));
    }
    candidate best = try_out(start, received, points, steps);

    // A degree of polarization of 0.4: one stream alone has that at an SNR of 1.2 dB.
    if (may_be_dark && inner(moments.first, moments.first) > 0.8 * 0.8) {
        guess alone = one_stream(moments.first, start.search_length);
        alone.gain *= start.gain;
        const candidate single = try_out(alone, received, points, steps);
        best = best.error < single.error ? best : single;
    }
    return best;
}

candidate
nearest_equivalent(candidate found, const unitary& previous, const alphabet& points)
{
    const jones_matrix old = previous.matrix();
    const auto overlap = [&](const jones_matrix& m, size_t row) {
        return m[2 * row] * std::conj(old[2 * row]) +
               m[2 * row + 1] * std::conj(old[2 * row + 1]);
    };
    jones_matrix m = found.estimate.matrix();
    if (std::norm(overlap(m, 0)) < 0.5) {
        m = { m[2], m[3], m[0], m[1] };
        found.lit = pick<2, 3, 0, 1>(found.lit);
    }
    const auto best_turn = [&](size_t row) {
        const sample along(overlap(m, row));
        const auto& turns = points.symmetries();
        return *std::max_element(turns.begin(), turns.end(), [&](sample a, sample b) {
            return (a * along).real() < (b * along).real();
        });
    };
    found.estimate = unitary(with_rows_turned(m, best_turn(0), best_turn(1)));
    return found;
}

} // namespace gr::poldrift::kernel
