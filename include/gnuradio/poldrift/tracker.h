// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/constellation.h>
#include <gnuradio/sync_block.h>

#include <optional>

namespace gr::poldrift {

/*!
 * \brief Joint decision-directed tracking of phase and polarization.
 *
 * Inputs and outputs 0 and 1 are x and y, at one sample per symbol. The optional output 2
 * is the estimate that each symbol got (4 complex, row-major), and 3 is 1 while locked
 * and 0 otherwise. Every method may be called while the flowgraph runs; kernel::tracker
 * describes them.
 */
class POLDRIFT_API tracker : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<tracker>;

    static sptr make(const digital::constellation_sptr& constellation,
                     double symbol_rate,
                     double laser_linewidth,
                     double pol_linewidth,
                     double snr_db);

    virtual void set_symbol_rate(double symbol_rate) = 0;
    virtual void set_laser_linewidth(double laser_linewidth) = 0;
    virtual void set_pol_linewidth(double pol_linewidth) = 0;
    virtual void set_snr_db(double snr_db) = 0;
    virtual void set_phase_step(std::optional<double> step) = 0;
    virtual void set_pol_step(std::optional<double> step) = 0;
    virtual void set_training(const std::vector<sample>& x,
                              const std::vector<sample>& y) = 0;

    virtual double symbol_rate() const = 0;
    virtual double laser_linewidth() const = 0;
    virtual double pol_linewidth() const = 0;
    virtual double snr_db() const = 0;
    virtual double phase_step() const = 0;
    virtual double pol_step() const = 0;

    virtual bool locked() const = 0;
    virtual jones_matrix estimate() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::poldrift
