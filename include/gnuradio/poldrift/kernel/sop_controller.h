// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/seed.h>
#include <gnuradio/poldrift/kernel/types.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::poldrift::kernel {

//! An endless polarization controller, with the polarimeter and the feedback loop that
//! keep its output at one state of polarization.
class POLDRIFT_API sop_controller
{
public:
    struct parameters {
        double samp_rate;
        double bandwidth;
        stokes_vector target;
        double delay;
        std::optional<double> max_speed;
        double noise;
    };

    //! \param samp_rate  Samples per second.
    //! \param bandwidth  Of the first-order loop, in Hz.
    //! \param target     The Stokes vector (s1, s2, s3) to hold, of any length but 0.
    //! \param delay      The seconds by which the loop sees its output late: less than
    //!                   1 / (4 bandwidth), at which it would oscillate.
    //! \param max_speed  The fastest that it can turn the sphere, in rad/s, or None.
    //! \param noise      The polarimeter's RMS error within the loop's bandwidth, in rad
    //!                   on the sphere, up to 1.
    //! \param seed       Of that noise. With None, it draws a fresh one, which seed()
    //! returns.
    sop_controller(double samp_rate,
                   double bandwidth,
                   const stokes_vector& target = { 1, 0, 0 },
                   double delay = 0.0,
                   std::optional<double> max_speed = std::nullopt,
                   double noise = 0.0,
                   optional_seed seed = std::nullopt);

    //! Where given, \p jones receives each sample's matrix: 4 values, row-major.
    void process(const sample* x_in,
                 const sample* y_in,
                 sample* x_out,
                 sample* y_out,
                 size_t count,
                 sample* jones = nullptr);

    //! Changes all at once. The matrix stays as it is.
    void set_params(const parameters& params);
    void set_samp_rate(double samp_rate);
    void set_bandwidth(double bandwidth);
    void set_target(const stokes_vector& target);
    void set_delay(double delay);
    void set_max_speed(std::optional<double> max_speed);
    void set_noise(double noise);
    //! While \p hold is true, the matrix stands still and the input is not measured.
    void set_hold(bool hold);

    const parameters& params() const { return d_params; }
    double samp_rate() const { return d_params.samp_rate; }
    double bandwidth() const { return d_params.bandwidth; }
    stokes_vector target() const { return d_params.target; }
    double delay() const { return d_params.delay; }
    std::optional<double> max_speed() const { return d_params.max_speed; }
    double noise() const { return d_params.noise; }
    //! Whether the matrix is held still.
    bool hold() const { return d_is_held; }
    uint64_t seed() const { return d_seed; }

    //! The Jones matrix that the next sample will see.
    jones_matrix jones() const;
    //! Starts again from the identity, with the noise of \p seed.
    void reset(optional_seed seed);

private:
    void forget_measurements();
    void step();
    stokes_vector next_noise();

    parameters d_params{};
    uint64_t d_seed = 0;
    bool d_is_held = false;
    std::array<double, 4> d_rotation{}; // a quaternion

    // The loop acts once in a step, on the mean Stokes vector of that step's samples.
    uint64_t d_step_length = 0;
    uint64_t d_into_step = 0;
    uint64_t d_steps = 0;
    double d_gain = 0;
    stokes_vector d_sum{};
    std::vector<stokes_vector> d_errors; // a ring of rotation vectors, on their way
    size_t d_lag = 0;                    // in steps
    std::vector<stokes_vector> d_noise;
    uint64_t d_noise_taken = 0;
};

} // namespace gr::poldrift::kernel
