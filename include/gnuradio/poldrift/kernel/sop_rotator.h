// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/types.h>

#include <array>
#include <cstddef>

namespace gr::poldrift::kernel {

//! Turns the Poincare sphere about a Stokes axis by angle + rate t, right-handed.
//!
//! No rounding builds up, however long it runs.
class POLDRIFT_API sop_rotator
{
public:
    struct parameters {
        double samp_rate;
        double rate;
        stokes_vector axis;
        double angle;
        double transient_rise = 1e-6;
        double transient_decay = 50e-6;
    };

    //! \param samp_rate  Samples per second.
    //! \param rate       In rad/s on the sphere. A new one goes on from the angle
    //! reached.
    //! \param axis       (s1, s2, s3), of any length but 0.
    //! \param angle      In rad on the sphere, added to what the rate has turned.
    sop_rotator(double samp_rate,
                double rate,
                const stokes_vector& axis,
                double angle = 0.0);

    //! Where given, \p jones receives each sample's matrix: 4 values, row-major.
    void process(const sample* x_in,
                 const sample* y_in,
                 sample* x_out,
                 sample* y_out,
                 size_t count,
                 sample* jones = nullptr);

    //! Changes all at once. A new rate or sample rate causes no jump.
    void set_params(const parameters& params);
    void set_samp_rate(double samp_rate);
    void set_rate(double rate);
    void set_axis(const stokes_vector& axis);
    void set_angle(double angle);

    //! Adds an angle of A (exp(-t / decay) - exp(-t / rise)), as lightning does. It
    //! begins
    //! \p delay seconds after the next sample, at its peak \p speed in rad/s on the
    //! sphere. What is left of earlier transients dies away with it.
    void start_transient(double speed, double delay = 0.0);
    //! Sets a transient's time constants in seconds. The \p rise must be shorter than the
    //! \p decay.
    void set_transient_times(double rise, double decay);
    //! A transient's rise time in seconds, at first 1e-6.
    double transient_rise() const { return d_params.transient_rise; }
    //! A transient's decay time in seconds, at first 50e-6.
    double transient_decay() const { return d_params.transient_decay; }

    const parameters& params() const { return d_params; }
    double samp_rate() const { return d_params.samp_rate; }
    double rate() const { return d_params.rate; }
    stokes_vector axis() const { return d_params.axis; }
    double angle() const { return d_params.angle; }

    //! The Jones matrix that the next sample will see.
    jones_matrix jones() const;
    //! Returns to t = 0.
    void reset();

private:
    // A fraction of the Jones matrix's period, 4 pi.
    __extension__ using cycles = unsigned __int128;

    static constexpr size_t span = 64; // samples between exact sines

    //! The angle is slow - fast, each of which decays.
    struct transient {
        double slow = 0;
        double fast = 0;
        double coming = 0; //!< the A of one that has yet to start
        double wait = 0;   //!< for that, in samples
    };

    void start_span();
    void start_what_is_due();
    //! Returns half of this sample's angle as a phasor.
    sample step_transient();

    parameters d_params{};
    stokes_vector d_unit_axis{};
    transient d_transient;
    double d_slow_kept = 1; // from one sample to the next
    double d_fast_kept = 1;
    cycles d_offset = 0;
    cycles d_step = 0;
    cycles d_turned = 0; // at the span's start
    size_t d_into_span = 0;
    sample d_span_start;
    std::array<sample, span> d_within_span{};
};

} // namespace gr::poldrift::kernel
