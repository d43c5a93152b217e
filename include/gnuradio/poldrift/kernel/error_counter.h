// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/types.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace gr::poldrift {

//! A received symbol, aligned and at the scale of the unit-power constellation.
struct soft_symbol {
    sample received; //!< What was decided on.
    int label;       //!< The index of the point that was sent.
    float weight;    //!< How many of the counted symbols it stands for.
};

//! What an error counter has seen. Symbols and bits are those of both streams together.
struct error_counts {
    uint64_t symbols = 0;       //!< Symbols compared.
    uint64_t symbol_errors = 0; //!< Those decided wrongly.
    uint64_t bits = 0;          //!< Bits compared.
    uint64_t bit_errors = 0;    //!< Those decided wrongly.
    double error_energy = 0.0;  //!< The sum of |received - sent|^2, at unit symbol power.
    uint64_t slips = 0;         //!< Changes of quadrant, of x and y, or of delay.
    uint64_t uncounted = 0;     //!< Symbols past the skipped ones, but never compared.

    //! Errors come in bursts, so their spread is measured over batches of 512 symbols.
    uint64_t batches = 0;
    double symbol_error_variance = 0.0; //!< Of a batch's symbol errors.
    double bit_error_variance = 0.0;    //!< Of a batch's bit errors.
    double error_energy_variance = 0.0; //!< Of a batch's error energy.

    bool aligned = false;             //!< Whether the sent symbols were ever found.
    std::array<int, 2> delay{};       //!< In symbols, of the sent x and y.
    bool swapped = false;             //!< Whether the sent x arrives on y.
    std::array<double, 2> rotation{}; //!< In radians, of the received x and y.

    uint64_t raw_bit_errors = 0;         //!< In the same bits, with no slip forgiven.
    double raw_bit_error_variance = 0.0; //!< Of a batch's raw bit errors.
    uint64_t lost = 0; //!< Counted symbols in batches that bore no likeness to the sent.

    // These add up to `uncounted`.
    uint64_t uncounted_before_signal = 0;     //!< Before their stream's signal began.
    uint64_t uncounted_acquiring = 0;         //!< While the receiver converged.
    uint64_t uncounted_never_found = 0;       //!< Of a sent stream that was never found.
    uint64_t uncounted_realigning = 0;        //!< Around a change of delay.
    uint64_t uncounted_dark = 0;              //!< Where zeros were sent.
    uint64_t uncounted_off_constellation = 0; //!< Where what was sent is no point.
    uint64_t uncounted_outside_record = 0;    //!< Delayed past the sent symbols' ends.

    std::array<bool, 2> conjugated{}; //!< Or I/Q-swapped: the received x and y.
    bool duplicated = false;          //!< Whether both outputs carried one sent stream.
    //! In cycles per symbol, of the received x and y while they spun; else 0.
    std::array<double, 2> frequency_offset{};
    //! Of sent symbols that are the points at another scale; else 0.
    double sent_scale = 0.0;
    //! Of a stream that was never found, but is there beyond max_delay; else 0.
    int delay_out_of_range = 0;

    //! Counted symbols in stretches with three times the usual noise or more, as while x
    //! and y were mixed, or with a change of delay.
    uint64_t disturbed = 0;
    uint64_t disturbed_bit_errors = 0; //!< In those symbols.
    //! The index at which each of the first 16 such stretches begins, and ends.
    std::vector<std::pair<int64_t, int64_t>> disturbed_stretches;
    //! The index at which the sent symbols begin in the received x and y; else -1.
    std::array<int64_t, 2> signal_start{ -1, -1 };
    int64_t acquired_at = 0; //!< The index at which the receiver had converged; else 0.

    //! Of the sent XI, XQ, YI and YQ, from 0 to 3: one, and another that echoes it. They
    //! are -1 unless one is a copy of another, in whole or part, within 128 symbols.
    std::array<int, 2> echo_between{ -1, -1 };
    int echo_lag = 0; //!< Of the nearest such echo, in symbols.

    std::array<uint64_t, 2> stream_symbols{}; //!< Compared on the received x and y.
    std::array<double, 2> sent_energy{};      //!< Their sums of |sent|^2.
    std::array<double, 2> residual_gain{};    //!< Their real least-squares gains, g.
    std::array<double, 2> noise_energy{};     //!< Their sums of |received - g sent|^2.
    //! How often each point was the sent one, on the received x and y.
    std::array<std::vector<uint64_t>, 2> sent_counts;
    //! All of a short record's symbols, or a random sample of a long one's, for the GMI.
    std::array<std::vector<soft_symbol>, 2> soft_symbols;
};

namespace kernel {

//! Counts errors on two streams, whatever their delay, order, quadrant and gain.
//!
//! A cycle slip is counted apart if a long, clean stretch follows it. A signal that
//! fades, spins or has no lock scores as guesses.
class POLDRIFT_API error_counter
{
public:
    static constexpr int default_max_delay = 950'000;
    static constexpr double default_averaging = 1e5;

    //! \param constellation  The points that the sent symbols are; in Python, a
    //!                       digital.constellation too.
    //! \param max_delay      How late the symbols may be, up to the default. They may be
    //! as
    //!                       early, up to 65,536.
    //! \param skip           Symbols to leave out at the start. With None, it leaves out
    //!                       those before a receiver has converged.
    //! \param averaging      Symbols that the recent bit error rate remembers.
    //! \param mapping        In Python and for the block: whose bits a
    //!                       digital.constellation carries, the "modulator"'s or the
    //!                       "encoder"'s. Only the modulator applies a pre_diff_code.
    explicit error_counter(const point_list& constellation,
                           int max_delay = default_max_delay,
                           std::optional<uint64_t> skip = std::nullopt,
                           double averaging = default_averaging);
    error_counter(error_counter&& other) noexcept;
    error_counter& operator=(error_counter&& other) noexcept;
    ~error_counter();

    //! Where given, \p recent_ber receives the recent bit error rate at each symbol: 1/2
    //! until the streams are aligned.
    void process(const sample* x,
                 const sample* y,
                 const sample* sent_x,
                 const sample* sent_y,
                 size_t count,
                 float* recent_ber = nullptr);

    //! The counts so far. In Python, error_report() turns them into rates.
    error_counts counts() const;
    point_list constellation() const;

    void set_averaging(double averaging);
    double averaging() const;

    //! Zeroes the counts. The alignment stays, and is the raw count's first.
    void reset();

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace kernel
} // namespace gr::poldrift
