// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <chrono>

namespace gr::poldrift {

//! Paces the reports for a display, which need the wall's time and not the signal's.
class report_timer
{
public:
    //! Ten times a second, if one of a port's \p subscribers has that \p name, or any for
    //! none.
    bool is_due(pmt::pmt_t subscribers, const pmt::pmt_t& name = {})
    {
        while (pmt::is_pair(subscribers) && name &&
               !pmt::eq(pmt::cdar(subscribers), name)) {
            subscribers = pmt::cdr(subscribers);
        }
        if (!pmt::is_pair(subscribers) || std::chrono::steady_clock::now() < d_next) {
            return false;
        }
        d_next = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
        return true;
    }

private:
    std::chrono::steady_clock::time_point d_next;
};

} // namespace gr::poldrift
