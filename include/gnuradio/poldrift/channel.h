// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/types.h>
#include <gnuradio/sync_block.h>

#include <cstdint>

namespace gr::poldrift {

/*!
 * \brief Laser phase noise, polarization drift and additive noise on two streams.
 *
 * Inputs and outputs 0 and 1 are the x and y polarizations. The optional outputs give
 * what each sample saw: 2 is the Jones matrix (4 complex, row-major), 3 is the phase.
 *
 * The "cmd" port takes a dict or a pair of the first four parameters, with an optional
 * "offset": the first item to be processed with the new values.
 *
 * Every method may be called while the flowgraph runs. Bad arguments throw
 * std::invalid_argument and change nothing. kernel::channel is the same without ports.
 */
class POLDRIFT_API channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<channel>;

    /*!
     * \param samp_rate       Hz
     * \param laser_linewidth Hz, both lasers together
     * \param pol_linewidth   Hz
     * \param noise_voltage   complex RMS per stream
     * \param seed            every value is reproducible, 0 included
     * \param random_start    a uniform start, or else phase 0 and the identity matrix
     */
    static sptr make(double samp_rate,
                     double laser_linewidth = 0.0,
                     double pol_linewidth = 0.0,
                     double noise_voltage = 0.0,
                     uint64_t seed = 0,
                     bool random_start = true);

    virtual void set_samp_rate(double samp_rate) = 0;
    virtual void set_laser_linewidth(double laser_linewidth) = 0;
    virtual void set_pol_linewidth(double pol_linewidth) = 0;
    virtual void set_noise_voltage(double noise_voltage) = 0;

    virtual double samp_rate() const = 0;
    virtual double laser_linewidth() const = 0;
    virtual double pol_linewidth() const = 0;
    virtual double noise_voltage() const = 0;

    virtual uint64_t seed() const = 0;
    //! The number of samples since construction or reset().
    virtual uint64_t sample_index() const = 0;
    //! Starts the walk again, with the present parameters. Pending commands stay.
    virtual void reset(uint64_t seed) = 0;

    //! The phase that the next sample will see, in [-pi, pi].
    virtual double phase() const = 0;
    //! The Jones matrix that the next sample will see.
    virtual jones_matrix jones() const = 0;
    //! Moves the walk. \p jones must be unitary to 1e-5, and is then made exactly so.
    virtual void set_state(double phase, const jones_matrix& jones) = 0;
};

} // namespace gr::poldrift
