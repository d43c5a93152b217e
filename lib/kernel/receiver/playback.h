// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front_end/front_stage.h"
#include "row.h"
#include "symbol_queue.h"

#include <algorithm>
#include <cstdint>
#include <optional>

namespace gr::poldrift::kernel {

/*!
 * Decides which of the front end's samples the row gets next.
 *
 * Mostly those are the newest. But where symbols are held, a lock is followed backwards
 * in time to where its signal began, and then forwards again. A copy of the taps would
 * not do for that: the carrier's phase is needed there too, and the fibre may have
 * drifted. A frame that is found in held samples is likewise followed from there.
 */
class playback
{
public:
    playback(const alphabet& points,
             size_t num_taps,
             const front_settings& given,
             const frame* known);

    //! The most symbols that wait for a lock.
    void set_hold(size_t symbols);
    size_t hold() const { return static_cast<size_t>(d_now.hold); }
    //! The most samples that the front end may take before the next call of advance().
    static constexpr size_t slice = 16384;

    //! Does the next small piece of work, and returns about how many blocks' worth that
    //! was: 0 if it needs more samples. If the input \p has_ended, it waits for nothing,
    //! and leaves all final.
    size_t advance(bool has_ended);
    //! Whether so many samples wait that it must catch up, however long that takes.
    bool is_overdue() const;
    //! The symbols before this index are final.
    int64_t final_end() const
    {
        return std::min(d_now.final, d_now.unfinished.value_or(INT64_MAX));
    }
    //! Whether some of the later ones have no lock.
    bool awaits_lock() const { return d_now.has_unlocked; }
    //! Those before this one are due by the input's pace.
    int64_t due_end() const { return front.due() / 2 + symbol_queue::first_index; }
    //! In symbols, from the first sample to its symbol.
    size_t delay() const;
    //! That one search for a frame looks at; 0 with no frame.
    int64_t search_symbols() const { return d_search ? d_search->symbols() : 0; }
    //! In symbol rates. During a lock it is a mean.
    double frequency() const;

    //! Leaves the held symbols as they are, and gives the front end new settings.
    void change(const front_settings& changed);
    //! For the same recording again.
    void rewind();

    void keep(archive& state);

    front_stage front;
    row stages;
    symbol_queue queue;

private:
    struct progress {
        int64_t index = 0;    //!< of the earliest symbol in the next block
        int64_t coasting = 0; //!< blocks, from that one on
        bool joins = false;   //!< the last of those holds the start of a lock
        int64_t hold = 0;
        int64_t hold_until = 0; //!< after a rewind, whatever the hold is
        int64_t final = 0;
        std::optional<int64_t> unfinished; //!< a block that waits for the smoother

        bool has_unlocked = false;     //!< symbols that are not final
        std::optional<int64_t> marked; //!< the furthest block that fits
        int64_t followed = 0;          //!< blocks up to that one
        int64_t turned_at = INT64_MIN / 2;
        int turns = 0; //!< at about that place

        int64_t search_from = 0;
        int64_t last_data = -1;
        int64_t last_change = 0; //!< of the input's level or of the lock
        int64_t skipped = 0;     //!< searches

        double pieces = 0; //!< in the mean frequency
        double mean_frequency = 0;
    };

    int64_t newest() const { return front.newest() / 2; }
    int64_t lag() const;
    bool is_holding() const { return d_now.hold > 0 || d_now.index < d_now.hold_until; }
    bool begin_search(bool has_ended);
    size_t search();
    void step_forwards();
    void step_backwards();
    void steer_front(receiver_state before);
    void note_block(int64_t index);
    void end_lock(int64_t index);
    void decide_what_is_final(int64_t index);
    void turn_round();
    void settle();

    std::optional<frame_search> d_search;
    bool d_trusts_line = true;
    fft_buffer d_x = fft_buffer(2 * block_symbols + widest_vector);
    fft_buffer d_y = d_x;
    progress d_now;
};

} // namespace gr::poldrift::kernel
