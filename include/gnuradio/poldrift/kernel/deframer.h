// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/frame.h>

#include <cstdint>

namespace gr::poldrift::kernel {

//! Gives the data symbols of each frame that arrives whole, and counts those that do not.
class POLDRIFT_API deframer
{
public:
    //! \param frame  Which symbols of each frame are known, and so are left out.
    explicit deframer(const frame& frame);

    //! Tells that the next symbol starts a frame. From there on frames follow each other,
    //! and until the first call it gives nothing.
    void start_frame();
    //! Drops the frame under way, and all that comes before the next start_frame().
    void interrupt();

    //! Tells that a lock begins. If it begins at a frame's start, and the last one ended
    //! at a frame's end, the time between them is taken for a pause between bursts.
    void resume();
    //! Tells of so many \p symbols that were sent but never came, as in a radio's
    //! overflow.
    void skip(uint64_t symbols) { d_gap.skipped += symbols; }
    //! Tells that so many \p symbols came with a signal, and had no lock.
    void miss(uint64_t symbols) { d_gap.missed += symbols; }

    //! The most that the next process() can write for \p count symbols.
    size_t output_count(size_t count) const;
    //! Returns the number of symbols written, which are whole frames' data.
    size_t process(const sample* x_in,
                   const sample* y_in,
                   sample* x_out,
                   sample* y_out,
                   size_t count);

    //! The symbols that would complete the frame under way.
    size_t missing() const { return d_length - d_position; }
    //! The symbols in a frame, on each stream.
    size_t frame_length() const { return d_length; }
    //! The data symbols in a frame, on each stream.
    size_t data_count() const { return d_data_positions.size(); }
    //! How many it has given.
    uint64_t frames_passed() const { return d_passed; }
    //! How many were sent and have not been given, as far as it can tell.
    uint64_t frames_lost() const { return d_lost + d_gap.missed / d_length; }
    //! Of those, how many came just before the last that it gave.
    uint64_t last_lost() const { return d_last_lost; }

private:
    //! In symbols, since the last frame that passed.
    struct gap {
        uint64_t dropped = 0;
        uint64_t skipped = 0;
        uint64_t missed = 0;
        uint64_t cut = 0; //!< that had a lock, but were no whole frame
        bool has_resumed = false;
    };

    uint64_t frames_in_gap() const;

    size_t d_length;
    std::vector<size_t> d_data_positions;
    std::array<std::vector<sample>, 2> d_symbols;
    bool d_started = false;
    bool d_is_locked = false;
    size_t d_position = 0;
    gap d_gap;
    uint64_t d_last_lost = 0;
    uint64_t d_passed = 0;
    uint64_t d_lost = 0;
};

} // namespace gr::poldrift::kernel
