// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/quaternion.h"
#include "kernel/core/symbol_pair.h"

// A Jones matrix of determinant 1 is known from its first column.
namespace gr::poldrift::kernel {

inline symbol_pair first_column(const quaternion& q)
{
    return { sample(std::complex(q[0], -q[1])), sample(std::complex(q[3], -q[2])) };
}

//! Writes the 4 values, row-major, and returns their end.
inline sample* write_matrix(const symbol_pair& column, sample* jones)
{
    *jones++ = column.x();
    *jones++ = -std::conj(column.y());
    *jones++ = column.y();
    *jones++ = std::conj(column.x());
    return jones;
}

} // namespace gr::poldrift::kernel
