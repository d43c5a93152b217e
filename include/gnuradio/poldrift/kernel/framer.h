// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/kernel/frame.h>

namespace gr::poldrift::kernel {

//! Puts a frame's known symbols among the data symbols of x and y.
class POLDRIFT_API framer
{
public:
    //! \param frame  Which symbols of each frame are known, and what they are.
    explicit framer(const frame& frame);

    //! What the next process() writes for \p count data symbols.
    size_t output_count(size_t count) const;
    //! Returns the number of symbols written. Known ones go out with the data symbol that
    //! follows them, or with a frame's last. The outputs must not overlap the inputs.
    size_t process(const sample* x_in,
                   const sample* y_in,
                   sample* x_out,
                   sample* y_out,
                   size_t count);

    //! The symbols that would complete the frame under way: 0 between frames.
    size_t missing() const { return d_data == 0 ? 0 : frame_length() - d_ends[d_data]; }
    //! Writes those. Their data is drawn at random from the latest that was sent, so that
    //! a receiver can go on learning from it.
    size_t complete(sample* x_out, sample* y_out);

    //! The symbols in a frame, on each stream.
    size_t frame_length() const { return d_frame.length(); }
    //! The data symbols in a frame, on each stream.
    size_t data_count() const { return d_frame.data_count(); }

private:
    frame d_frame;
    std::vector<size_t>
        d_ends;        // of the output, after each number of a frame's data symbols
    size_t d_data = 0; // in this frame, so far
    std::array<std::vector<sample>, 2> d_latest; // the data, at its place in a frame
    size_t d_sent = 0;                           // of those
};

} // namespace gr::poldrift::kernel
