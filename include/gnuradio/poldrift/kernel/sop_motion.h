// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/seed.h>
#include <gnuradio/poldrift/kernel/types.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace gr::poldrift::kernel {

//! Moves the polarization as a fibre in the field does: by a random walk, a smooth turn
//! and a sway, which are independent and isotropic. The turn alone is a laboratory's
//! polarization scrambler. Bands and tones add a spectrum of any shape, which may come in
//! bursts.
//!
//! `poldrift fit` gives the arguments that imitate a polarimeter's log. A walk or a turn
//! starts anywhere alike. A sway alone rests at the identity.
class POLDRIFT_API sop_motion
{
public:
    struct parameters {
        double samp_rate;
        double pol_linewidth;
        double speed;
        double speed_time;
        double sway;
        double sway_time;
    };

    //! The Jones matrix is the product of the walk, the sway and the turn.
    struct state {
        std::array<double, 4> walk;     //!< a quaternion, as the channel's
        std::array<double, 3> sway;     //!< a rotation vector, in rad on the sphere
        std::array<double, 4> turn;     //!< a quaternion
        std::array<double, 3> velocity; //!< the turn's, in its standard deviations
    };

    //! The constructor's last arguments, which cannot change.
    struct spectrum {
        std::vector<double> frequencies;
        std::vector<double> widths;
        std::vector<double> angles;
        std::vector<double> bursts;
        double burst_time = 1.0;
    };

    //! The bands' rotation is worked out at knots, between which it glides.
    struct band_state {
        std::array<double, 4> rotation{ 1, 0, 0, 0 }; //!< at the last knot
        double start = 0;                             //!< the time of knot 0, in s
        uint64_t knot = 0;
        uint64_t into_knot = 0; //!< samples
    };

    //! All that is needed to continue a stream bit for bit.
    struct snapshot {
        parameters params;
        uint64_t seed;
        uint64_t sample_index;
        uint64_t frame_index;  //!< a frame ends after 512 samples, or at a change
        uint32_t into_frame;   //!< how many of its samples have passed
        uint32_t exact_frames; //!< still to be worked out in full, after a change
        state start;           //!< of the frame
        spectrum shape{};
        band_state bands{};
    };

    //! \param samp_rate      Samples per second.
    //! \param pol_linewidth  The walk, as the channel's, in Hz: up to 1000 samp_rate.
    //! \param speed          The turn: the mean of a state's Rayleigh speed on the
    //! sphere,
    //!                       in rad/s. Up to 100 rad in a sample.
    //! \param speed_time     The correlation time of the turn's angular velocity, in s.
    //! \param sway           The RMS angle on the sphere between a state and its resting
    //!                       place, in rad: up to 1.6.
    //! \param sway_time      The sway's correlation time, in s.
    //! \param seed           Each value repeats its run, 0 too. With None, it draws a
    //!                       fresh one, which seed() returns.
    //! \param frequencies    The centre of each band of the spectrum, in Hz. There may be
    //! 256.
    //! \param widths         Each band's width at half its power, in Hz, or 0 for a tone.
    //! \param angles         The RMS angle on the sphere by which each moves a state, in
    //! rad.
    //! \param bursts         Gains on the bands' speed, at the levels -4 to 4 of a slow
    //! Gaussian
    //!                       process, evenly spaced. With none, the gain is 1.
    //! \param burst_time     The correlation time of that process, in s.
    explicit sop_motion(double samp_rate,
                        double pol_linewidth = 0.0,
                        double speed = 0.0,
                        double speed_time = 1.0,
                        double sway = 0.0,
                        double sway_time = 1.0,
                        optional_seed seed = std::nullopt,
                        const std::vector<double>& frequencies = {},
                        const std::vector<double>& widths = {},
                        const std::vector<double>& angles = {},
                        const std::vector<double>& bursts = {},
                        double burst_time = 1.0);
    explicit sop_motion(const snapshot& saved);
    sop_motion(const sop_motion& other);
    sop_motion(sop_motion&& other) noexcept;
    sop_motion& operator=(const sop_motion& other);
    sop_motion& operator=(sop_motion&& other) noexcept;
    ~sop_motion();

    //! Where given, \p jones receives each sample's matrix: 4 values, row-major.
    void process(const sample* x_in,
                 const sample* y_in,
                 sample* x_out,
                 sample* y_out,
                 size_t count,
                 sample* jones = nullptr);

    //! Changes all at once. The state that the next sample sees stays as it is.
    void set_params(const parameters& params);
    void set_samp_rate(double samp_rate);
    void set_pol_linewidth(double pol_linewidth);
    //! The velocity is scaled to \p speed at once.
    void set_speed(double speed);
    void set_speed_time(double speed_time);
    //! The resting place stays, and the RMS angle settles to \p sway over sway_time.
    void set_sway(double sway);
    void set_sway_time(double sway_time);

    const parameters& params() const { return d_now.params; }
    double samp_rate() const { return params().samp_rate; }
    double pol_linewidth() const { return params().pol_linewidth; }
    double speed() const { return params().speed; }
    double speed_time() const { return params().speed_time; }
    double sway() const { return params().sway; }
    double sway_time() const { return params().sway_time; }

    std::vector<double> frequencies() const { return d_now.shape.frequencies; }
    std::vector<double> widths() const { return d_now.shape.widths; }
    std::vector<double> angles() const { return d_now.shape.angles; }
    std::vector<double> bursts() const { return d_now.shape.bursts; }
    double burst_time() const { return d_now.shape.burst_time; }

    uint64_t seed() const { return d_now.seed; }
    //! The number of samples since construction or reset().
    uint64_t sample_index() const { return d_now.sample_index; }
    //! Starts again from sample 0 of the motion of \p seed, with the present parameters.
    void reset(optional_seed seed);

    //! The Jones matrix that the next sample will see.
    jones_matrix jones() const;

    const snapshot& save() const { return d_now; }

private:
    class frame;
    class band_motion;

    void start_frame();

    snapshot d_now;
    std::unique_ptr<frame> d_frame;       // a cache: d_now alone decides its contents
    std::unique_ptr<band_motion> d_bands; // another
};

} // namespace gr::poldrift::kernel
