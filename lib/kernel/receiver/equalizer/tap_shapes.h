// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "butterfly.h"

// What is done to a butterfly's taps other than a gradient step.
namespace gr::poldrift::kernel {

//! The tap nearest the middle that falls on a symbol's first sample.
size_t centre_tap(const butterfly& filters);

//! The delay of that tap, in symbols.
size_t centre_delay(const butterfly& filters);

//! Leaves one tap of \p gain on each path through, \p early samples before the centre.
void start_taps(butterfly& filters, float gain, size_t early = 0);

//! The sum of the squares of the taps to \p output: its gain for noise.
float tap_energy(const butterfly& filters, size_t output);

//! The inverse of a lossless channel is unitary at every frequency, so the other output's
//! filters, mirrored about the centre tap and conjugated, give those for \p output.
void make_complement(butterfly& filters, size_t output);

//! Adds \p factor times the other output, \p lag symbols late, to \p output.
void add_other_output(butterfly& filters, size_t output, sample factor, int lag);

//! Multiplies the taps to \p output by \p factor.
void scale_output(butterfly& filters, size_t output, float factor);

//! Multiplies the outputs by \p matrix.
void mix_outputs(butterfly& filters, const jones_matrix& matrix);

//! Multiplies this block's samples in the line by \p matrix.
void mix_newest_inputs(butterfly& filters, const jones_matrix& matrix);

//! Makes \p output \p symbols later, or earlier if that is negative.
void delay_output(butterfly& filters, size_t output, int symbols);

//! At \p frequency, in symbol rates from the carrier, and less the centre tap's delay.
jones_matrix response_at(const butterfly& filters, double frequency);

//! For each delay in the taps' order: 1 at the centre, and half \p half_width samples
//! from it, down to \p floor.
void fill_taper(const butterfly& filters,
                float half_width,
                float floor,
                std::vector<float>& weights);

//! xx, xy, yx and yy, each in convolution order.
std::vector<sample> all_taps(const butterfly& filters);

} // namespace gr::poldrift::kernel
