// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/matrices.h"

namespace gr::poldrift::kernel {

//! The inverse of the channel, at frequencies a tenth of the symbol rate apart.
using band_response = std::array<jones_matrix, 9>;

//! In symbol rates.
constexpr double frequency_of(size_t bin) { return 0.1 * (static_cast<double>(bin) - 4); }

//! The symbols by which y most likely lags x in the outputs, up to \p most.
int likeliest_lag(const band_response& response, int most);

//! The channel's differential group delay in symbols, if y lags x by \p lag.
double differential_delay(const band_response& response, int lag);

double dependent_loss_db(const band_response& response);

} // namespace gr::poldrift::kernel
