// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/aligned.h"
#include "kernel/core/archive.h"

#include <algorithm>
#include <cstdint>

namespace gr::poldrift::kernel {

//! The latest items of a stream, by their index in it. Unlike a ring, it uses only as
//! much of its room as it needs, and so stays in the cache.
template <typename Item>
class backlog
{
public:
    //! It does not allocate while it holds up to \p most items.
    void reserve(size_t most) { d_items.reserve(most + slack); }

    int64_t end() const { return d_first + static_cast<int64_t>(d_items.size()); }
    Item& operator[](int64_t index) { return d_items[index - d_first].item; }
    const Item& operator[](int64_t index) const { return d_items[index - d_first].item; }

    void append(const Item* items, size_t count)
    {
        const size_t dropped = d_needed - d_first;
        if (dropped >= std::max(d_items.size() - dropped, slack) ||
            d_items.size() + count > d_items.capacity()) {
            compact();
        }
        d_items.resize(d_items.size() + count);
        std::copy_n(reinterpret_cast<const char*>(items),
                    count * sizeof(Item),
                    reinterpret_cast<char*>(d_items.data() + d_items.size() - count));
    }

    void drop_before(int64_t index) { d_needed = std::clamp(index, d_needed, end()); }

    void restart(int64_t index)
    {
        d_items.clear();
        d_first = d_needed = index;
    }

    void keep(archive& state)
    {
        compact();
        state(d_items, d_first, d_needed);
    }

private:
    void compact()
    {
        d_items.erase(d_items.begin(), d_items.begin() + (d_needed - d_first));
        d_first = d_needed;
    }

    static constexpr size_t slack = 65536 / sizeof(Item);

    //! Left as it is when it is made, since an item is about to be copied in.
    union slot {
        slot() {} // NOLINT(modernize-use-equals-default)
        Item item;
    };

    aligned_vector<slot> d_items;
    int64_t d_first = 0;
    int64_t d_needed = 0;
};

} // namespace gr::poldrift::kernel
