// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/types.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace gr::poldrift::kernel {

/*!
 * \brief A 2x2 butterfly FIR equalizer, constant-modulus and then radius-directed.
 *
 * \p sps samples per symbol, of any power, go in; one per symbol, on the constellation's
 * scale, comes out. The carrier's phase is left to a tracker. Chunking does not change
 * the output. Bad arguments throw std::invalid_argument and change nothing. Use an object
 * from one thread at a time.
 */
class POLDRIFT_API equalizer
{
public:
    static constexpr double default_step_size = 1e-3;

    //! \p step_size, from 0 to 0.01, is for input and output of unit power.
    explicit equalizer(const point_list& constellation,
                       int num_taps = 15,
                       int sps = 2,
                       double step_size = default_step_size);
    equalizer(equalizer&& other) noexcept;
    equalizer& operator=(equalizer&& other) noexcept;
    ~equalizer();

    //! How many symbols process() will write for \p count more samples.
    size_t output_count(size_t count) const;

    //! Takes \p count samples, without allocating, and returns the number of symbols
    //! written. Part of a symbol waits for the next call. An output may be its input.
    size_t process(const sample* x_in,
                   const sample* y_in,
                   sample* x_out,
                   sample* y_out,
                   size_t count);

    int num_taps() const;
    int sps() const;
    //! In symbols, with the taps as they start.
    int delay() const;

    void set_step_size(double step_size);
    double step_size() const;

    /*!
     * \brief Four filters of num_taps() each: xx, xy, yx, yy, the output named first.
     *
     *     out[n] = sum over inputs and k of taps[k] in[(n + 1) sps - 1 - k]
     */
    std::vector<sample> taps() const;
    void set_taps(const std::vector<sample>& taps);

    //! Stops or resumes adaptation, gain included.
    void freeze(bool frozen = true);
    bool frozen() const;

    //! Whether both outputs have the moduli of the constellation, and differ.
    bool converged() const;

    //! Returns to one centre tap and the constant-modulus stage. The delay line is kept.
    void reset();

private:
    class engine;
    std::unique_ptr<engine> d_engine;
};

} // namespace gr::poldrift::kernel
