// SPDX-License-Identifier: GPL-3.0-or-later
#include "replay_rows.h"

#include "kernel/core/angles.h"
#include "kernel/core/checks.h"

#include <algorithm>
#include <stdexcept>

namespace gr::poldrift::kernel {
namespace {

// Far beyond any clock, and they keep every speed finite.
constexpr double shortest_step = 1e-30;
constexpr double longest_record = 1e30;

// Of |det| to the largest entry squared. Rounding to float32 lifts a polarizer to 1e-7.
constexpr double singular = 1e-6;

[[noreturn]] void refuse(const std::string& rule, size_t row, const std::string& fault)
{
    throw std::invalid_argument(rule + ", but row " + std::to_string(row) + " " + fault);
}

//! Divided by the largest, so that no gain overflows or vanishes when it is squared.
template <size_t N>
std::array<double, N> scaled(std::array<double, N> parts, size_t row)
{
    double largest = 0.0;
    for (const double part : parts) {
        if (!std::isfinite(part)) {
            refuse("states must be finite", row, "holds " + to_text(part));
        }
        largest = std::max(largest, std::abs(part));
    }
    if (largest == 0.0) {
        refuse("states must not be zero", row, "is");
    }
    for (double& part : parts) {
        part /= largest;
    }
    return parts;
}

} // namespace

std::vector<double> elapsed_times(const std::vector<double>& times, size_t states)
{
    if (times.size() != states) {
        throw std::invalid_argument("times and states must have as many rows, got " +
                                    std::to_string(times.size()) + " and " +
                                    std::to_string(states));
    }
    require_between(
        "the number of rows", static_cast<double>(states), 1, sop_replay::max_rows);
    std::vector<double> elapsed;
    elapsed.reserve(times.size() + 1); // repeat adds a row
    for (size_t row = 0; row < times.size(); ++row) {
        if (!std::isfinite(times[row])) {
            refuse("times must be finite", row, "is " + to_text(times[row]));
        }
        elapsed.push_back(times[row] - times[0]);
        if (row > 0 && elapsed[row] - elapsed[row - 1] < shortest_step) {
            refuse("times must rise",
                   row,
                   "is " + to_text(times[row]) + ", after " + to_text(times[row - 1]));
        }
        if (elapsed[row] > longest_record) {
            refuse("times must lie within " + to_text(longest_record) + " s of the first",
                   row,
                   "is " + to_text(times[row]));
        }
    }
    return elapsed;
}

vector3 unit_stokes(const stokes_vector& state, size_t row)
{
    const auto [s1, s2, s3] = scaled(state, row);
    const vector3 s{ s1, s2, s3 };
    return 1 / length(s) * s;
}

factored_jones nearest_unitary(const jones_matrix& state, size_t row)
{
    using complex = std::complex<double>;
    std::array<double, 8> parts{};
    for (size_t i = 0; i < 4; ++i) {
        parts[2 * i] = state[i].real();
        parts[2 * i + 1] = state[i].imag();
    }
    parts = scaled(parts, row);
    const complex xx(parts[0], parts[1]);
    const complex xy(parts[2], parts[3]);
    const complex yx(parts[4], parts[5]);
    const complex yy(parts[6], parts[7]);
    const complex det = xx * yy - xy * yx;
    if (std::abs(det) < singular) {
        refuse("Jones matrices must pass both polarizations", row, "is singular");
    }
    // With a real, positive determinant, the unitary factor is the quaternion part.
    const double angle = std::arg(det) / 2;
    const complex undo = std::polar(1.0, -angle);
    const complex diagonal = undo * xx + std::conj(undo * yy);
    const complex across = undo * yx - std::conj(undo * xy);
    return { normalized(
                 { diagonal.real(), -diagonal.imag(), -across.imag(), across.real() }),
             angle / two_pi };
}

} // namespace gr::poldrift::kernel
