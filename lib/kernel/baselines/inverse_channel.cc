// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/kernel/inverse_channel.h>

#include <cmath>

namespace gr::poldrift::kernel {

void inverse_channel::process(const sample* x_in,
                              const sample* y_in,
                              const sample* jones,
                              const float* phase,
                              sample* x_out,
                              sample* y_out,
                              size_t count)
{
    for (size_t k = 0; k < count; ++k, jones += 4) {
        const sample back{ std::cos(phase[k]), -std::sin(phase[k]) };
        const sample x = back * x_in[k];
        const sample y = back * y_in[k];
        x_out[k] = std::conj(jones[0]) * x + std::conj(jones[2]) * y;
        y_out[k] = std::conj(jones[1]) * x + std::conj(jones[3]) * y;
    }
}

} // namespace gr::poldrift::kernel
