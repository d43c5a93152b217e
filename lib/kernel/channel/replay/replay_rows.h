// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/sop_replay.h>

#include "kernel/channel/walk/rotation_vector.h"

// A measurement's rows, checked and normalised. Each function throws
// std::invalid_argument with the row, counted from 0.
namespace gr::poldrift::kernel {

//! Seconds from the first row.
std::vector<double> elapsed_times(const std::vector<double>& times, size_t states);

vector3 unit_stokes(const stokes_vector& state, size_t row);

//! The unitary factor of the polar decomposition: the nearest matrix with no loss.
factored_jones nearest_unitary(const jones_matrix& state, size_t row);

} // namespace gr::poldrift::kernel
