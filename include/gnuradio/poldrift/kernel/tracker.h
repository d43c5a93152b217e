// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/types.h>

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

namespace gr::poldrift::kernel {

/*!
 * \brief Joint decision-directed tracking of phase and polarization, on arrays.
 *
 * One sample per symbol, of any power, goes in; soft symbols on the constellation's scale
 * come out, with no delay. Chunking does not change them. Bad arguments throw
 * std::invalid_argument and change nothing. Use an object from one thread at a time.
 */
class POLDRIFT_API tracker
{
public:
    //! The rate and the linewidths are in Hz; \p snr_db is Es/N0 on each polarization.
    tracker(const point_list& constellation,
            double symbol_rate,
            double laser_linewidth,
            double pol_linewidth,
            double snr_db);
    tracker(tracker&& other) noexcept;
    tracker& operator=(tracker&& other) noexcept;
    ~tracker();

    /*!
     * \brief Tracks \p count symbols, without allocating. An output may be its input.
     *
     * Where given, \p estimate (4 values per symbol, row-major) receives the unitary
     * matrix that each symbol was multiplied by, and \p locked 1 or 0.
     */
    void process(const sample* x_in,
                 const sample* y_in,
                 sample* x_out,
                 sample* y_out,
                 size_t count,
                 sample* estimate = nullptr,
                 float* locked = nullptr);

    void set_symbol_rate(double symbol_rate);
    void set_laser_linewidth(double laser_linewidth);
    void set_pol_linewidth(double pol_linewidth);
    void set_snr_db(double snr_db);
    double symbol_rate() const;
    double laser_linewidth() const;
    double pol_linewidth() const;
    double snr_db() const;

    //! Overrides a step size, from 0 to 0.5; std::nullopt derives it again.
    void set_phase_step(std::optional<double> step);
    void set_pol_step(std::optional<double> step);
    //! The step sizes in use, for a gradient taken at unit symbol power.
    double phase_step() const;
    double pol_step() const;

    /*!
     * \brief Names known symbols, at least 16 on each stream; empty lists remove them.
     *
     * Wherever they occur, the tracker takes the quadrants and x and y from them.
     */
    void set_training(const std::vector<sample>& x, const std::vector<sample>& y);

    bool locked() const;
    //! The unitary estimate of the inverse channel that the next symbol will get.
    jones_matrix estimate() const;
    //! Forgets the estimate and the input's power. Settings and training symbols stay.
    void reset();

private:
    class engine;
    std::unique_ptr<engine> d_engine;
};

} // namespace gr::poldrift::kernel
