// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/types.h>

#include <array>
#include <vector>

// The literature's receivers, for a sweep to compare others with. Each takes a whole
// burst at unit power, and returns a soft symbol for each one that was sent, with no
// delay.
namespace gr::poldrift::kernel::baselines {

//! x and y, of one length.
using burst = std::array<std::vector<sample>, 2>;

//! A 2x2 filter that learns by least mean squares, and a unitary matrix behind it.
struct butterfly_settings {
    int sps;
    int num_taps;
    double step_size;  //!< of the taps, from 0 to 0.5 / num_taps
    double phase_step; //!< the share of a phase error that one symbol mends
    double pol_step;   //!< likewise, of the polarization
};

//! Turns each stream by the one of \p test_phases angles that brings the \p window
//! symbols around each symbol nearest to the \p points (Pfau, Hoffmann and Noe, 2009).
POLDRIFT_API burst blind_phase_search(const burst& symbols,
                                      const point_list& points,
                                      int window,
                                      int test_phases);

//! The radius-directed equalizer (Ready and Gooch, 1990), which for one ring of \p points
//! is the constant-modulus algorithm. It is trained on the first symbols, \p known.
POLDRIFT_API burst radius_directed(const burst& samples,
                                   const burst& known,
                                   const point_list& points,
                                   const butterfly_settings& settings);

//! Every \p stride symbols, decides the \p window symbols around them, and fits the
//! unitary matrix that brings those nearest (Farsi, Hager, Karlsson and Agrell, 2022).
//! The first symbols are \p known.
POLDRIFT_API burst kabsch(const burst& symbols,
                          const burst& known,
                          const point_list& points,
                          int window,
                          int stride);

//! Predicts the channel at each symbol from the \p sent ones before it, and from those
//! after it, and takes the mean of the two: a smoother that leaves that symbol out.
POLDRIFT_API burst genie(const burst& samples,
                         const burst& sent,
                         const butterfly_settings& settings);

} // namespace gr::poldrift::kernel::baselines
