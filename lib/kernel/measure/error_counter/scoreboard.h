// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/error_counter.h>

#include "alignment.h"
#include "disturbances.h"
#include "reservoir.h"

#include <vector>

namespace gr::poldrift::kernel {

//! Decides symbols and keeps every sum. Each stream's symbols come once, and in order.
class scoreboard
{
public:
    //! One stream may run ahead of the other by \p lead symbols.
    scoreboard(const symbol_history& history, int64_t first, int64_t lead);

    //! The first symbol of a received stream that is not yet accounted for.
    int64_t next(size_t output) const { return d_streams[output].next; }

    //! Each of these accounts for a stream's symbols up to \p end.
    void score(const alignment& assumed, const alignment& raw, int64_t end);
    void leave_unfound(const route& expected, int64_t end);
    void leave_realigning(size_t output, int64_t end);

    //! Takes all that was scored for a receiver's acquisition. Both streams must be at
    //! \p end.
    void leave_acquiring(int64_t end);
    //! Whether a stream has had errors, and has since stayed far better than it began.
    bool has_improved() const;
    bool has_realigned() const { return d_totals.realigning > 0; }
    //! Whether over three symbols in four were right.
    bool is_mostly_right() const;

    //! Of one stream, as if \p guesses more symbols had followed. 1/2 before any.
    double recent_ber(size_t output, int64_t guesses) const;

    //! Fills in the counts, given which sent streams were found. Nothing may follow.
    void finish(error_counts& counts, const std::array<bool, 2>& found);
    void reset(int64_t first);

    double averaging = error_counter::default_averaging;

private:
    struct tally {
        uint64_t symbols = 0;
        uint64_t symbol_errors = 0;
        uint64_t bit_errors = 0;
        uint64_t raw_bit_errors = 0;
        double error_energy = 0.0;
        double sent_energy = 0.0;
        double error_along_sent = 0.0;
        bool realigned = false;

        void add(const tally& other);
        bool resembles_sent() const;
        double noise() const { return error_energy / static_cast<double>(symbols); }
    };

    //! The variance of a sum over 512 symbols, from batches of any size.
    class batch_spread
    {
    public:
        void add(double sum, double symbols);
        double variance() const;

    private:
        double d_batches = 0.0;
        double d_symbols = 0.0;
        double d_sum = 0.0;
        double d_sum_squares = 0.0;
        double d_products = 0.0;
        double d_symbol_squares = 0.0;
    };

    struct stream {
        int64_t next;
        std::vector<uint64_t> sent_counts;
        // Apart, so that the sample holds rare errors in full.
        reservoir right;
        reservoir wrong;
    };

    struct totals {
        std::array<tally, 2> streams;
        std::array<tally, 2> opening; // the first half of a batch or more
        std::array<int, 2> better{};  // the latest batches in a row that improve on it
        std::array<double, 2> recent_bits{};
        std::array<double, 2> recent_errors{};
        std::array<uint64_t, 2> unfound{};  // by source
        std::array<uint64_t, 3> no_point{}; // by -1 - label
        uint64_t realigning = 0;
        uint64_t acquiring = 0;
        uint64_t lost = 0;
        uint64_t batches = 0;
        disturbances disturbed;
        batch_spread symbol_errors;
        batch_spread bit_errors;
        batch_spread raw_bit_errors;
        batch_spread error_energy;
    };

    template <typename Account>
    void advance(size_t output, int64_t end, Account account);
    tally compare(const alignment& assumed, int64_t end);
    uint64_t
    raw_bit_errors(const alignment& assumed, const alignment& raw, int64_t end) const;
    std::array<tally, 2>& batch(int64_t number);
    void close_batch();
    bool improves_on(const tally& opening, const tally& later) const;

    const symbol_history* d_history;
    uint64_t d_bits_per_symbol;
    std::vector<uint16_t> d_turned; // each point's label after each turn, turn by turn
    std::vector<uint8_t> d_ones;    // in each XOR of two labels
    std::array<stream, 2> d_streams;
    std::vector<std::array<tally, 2>> d_open_batches;
    int64_t d_oldest_batch;
    totals d_totals;
    std::array<int, symbol_history::longest_row> d_decided{}; // in the latest comparison
};

} // namespace gr::poldrift::kernel
