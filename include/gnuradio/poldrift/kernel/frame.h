// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/types.h>

#include <array>
#include <cstddef>
#include <vector>

namespace gr::poldrift {

//! Says which symbols of each frame are known to the receiver: its training and its
//! pilots. Frames follow each other with no gap, and the other symbols are data.
class POLDRIFT_API frame
{
public:
    static constexpr size_t longest = size_t{ 1 } << 18;
    static constexpr size_t longest_whole = size_t{ 1 } << 24;
    static constexpr size_t most_known = 8192;
    static constexpr size_t longest_per_known = 2048;

    //! \p x and \p y have a symbol for each of the \p positions, on the constellation's
    //! scale. They need not be its points. Throws std::invalid_argument if they cannot
    //! tell x from y, or fix the frame's start.
    frame(size_t length,
          const std::vector<size_t>& positions,
          const std::vector<sample>& x,
          const std::vector<sample>& y);

    //! The sub-frame of 400ZR, for 16-QAM at unit power. No conformance is claimed.
    static frame zr400();

    //! All the symbols that were sent, but for those that are NaN. A stream of zeros is
    //! dark. A receiver seeks its start only near the first sample.
    static frame whole(const std::vector<sample>& x, const std::vector<sample>& y);
    bool is_whole() const { return d_is_whole; }

    size_t length() const { return d_length; }
    //! In rising order.
    const std::vector<size_t>& positions() const { return d_positions; }
    //! Of x for a \p stream of 0, and of y for 1.
    const std::vector<sample>& symbols(size_t stream) const
    {
        return d_symbols.at(stream);
    }
    //! The other positions, in rising order.
    std::vector<size_t> data_positions() const;
    size_t data_count() const { return d_length - d_positions.size(); }
    //! Up to 256 shifts at which much of the frame fits itself, as constant pilots do.
    const std::vector<size_t>& rival_shifts() const { return d_rival_shifts; }

private:
    frame() = default;

    size_t d_length = 0;
    bool d_is_whole = false;
    std::vector<size_t> d_positions;
    std::array<std::vector<sample>, 2> d_symbols;
    std::vector<size_t> d_rival_shifts;
};

} // namespace gr::poldrift
