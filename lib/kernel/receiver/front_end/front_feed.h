// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front_stage.h"
#include "kernel/core/thread_team.h"

namespace gr::poldrift::kernel {

//! What the front stage knew as it made some outputs.
struct front_view {
    bool has_clock = false;
    bool is_silent = false;
    bool awaits_signal = false;
    bool knows_balance = false;
    double frequency = 0; //!< that it removes, in symbol rates
    double period = 1;
    double spectrum_symbols = 0;
    std::optional<jones_matrix> whitening;
    std::optional<double> band_centre;
    std::optional<frequency_estimate> carrier;
};

/*!
 * Passes the front stage's outputs to the back end, and the back end's orders to it.
 *
 * While the back end is calm, its orders take effect one piece of the input late. So a
 * second thread can filter the next piece meanwhile, and changes no bit.
 */
class front_feed
{
public:
    //! The back end.
    struct follower {
        virtual void take(const sample* x, const sample* y, size_t count) = 0;
        //! Returns whether it is calm: locked, and expecting no break.
        virtual bool finish_piece() = 0;

    protected:
        ~follower() = default;
    };

    static constexpr double piece_symbols = 1024;

    explicit front_feed(front_stage stage);

    //! \p team may be null.
    void process(const sample* x,
                 const sample* y,
                 size_t count,
                 follower& back,
                 thread_team* team);

    const front_view& view() const { return d_view; }
    //! Only its plan and its sizes may be read within a piece of the back end's calm.
    const front_stage& stage() const { return d_stage; }

    void nudge(double frequency) { order({ frequency, false, false }); }
    void interrupt() { order({ std::nullopt, true, false }); }
    void search_carrier() { order({ std::nullopt, false, true }); }

    // These are for between two calls of process().
    void trust_line(bool trusts) { d_stage.trusts_line = trusts; }
    //! From here on, orders take effect at once, until the back end is calm again.
    void alert();
    void rewind();

private:
    struct orders {
        std::optional<double> nudge;
        bool interrupt = false;
        bool search_carrier = false;
    };

    //! The outputs of one piece, and where each run ends in which they were made.
    struct parcel {
        std::vector<sample> x, y;
        std::vector<std::pair<size_t, front_view>> runs;
        front_view last;
    };

    front_view look() const;
    void order(const orders& given);
    void obey(orders& given);
    void end_piece(follower& back);
    void pack(const sample* x, const sample* y, parcel& into);
    void unpack(const parcel& from, follower& back);
    size_t process_ahead(const sample* x,
                         const sample* y,
                         size_t pieces,
                         follower& back,
                         thread_team& team);

    front_stage d_stage;
    size_t d_piece; // samples
    size_t d_taken = 0;
    front_view d_view;
    bool d_is_calm = false; // as of the last piece's end
    bool d_was_calm =
        false;      // and of the one before, so that this piece may be filtered already
    orders d_given; // in this piece
    orders d_due;   // before the next one
    std::array<parcel, 2> d_parcels;
};

} // namespace gr::poldrift::kernel
