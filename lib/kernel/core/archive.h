// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace gr::poldrift::kernel {

//! Saves a kernel's working state as bytes, or loads it into one with the same settings.
//! A class lists what changes as it runs in keep(archive&), once for both. Without that,
//! it is kept byte for byte, and must hold no pointer.
class archive
{
public:
    archive() = default;
    explicit archive(std::string_view saved) : d_unread(saved) {}

    template <typename... Items>
    void operator()(Items&... items)
    {
        (keep(items, 0), ...);
    }

    bool is_loading() const { return d_unread.has_value(); }
    const std::string& saved() const { return d_saved; }
    //! Throws std::invalid_argument unless all was loaded.
    void finish() const { require(d_unread.value_or("").empty()); }

private:
    template <typename Item>
    auto keep(Item& item, int /*first_choice*/) -> decltype(item.keep(*this))
    {
        item.keep(*this);
    }

    template <typename Item, size_t Count>
    void keep(std::array<Item, Count>& items, int /*first_choice*/)
    {
        for (Item& item : items) {
            keep(item, 0);
        }
    }

    template <typename Item, typename Allocator>
    void keep(std::vector<Item, Allocator>& items, int /*first_choice*/)
    {
        static_assert(std::is_trivially_copyable_v<Item>);
        uint64_t count = items.size();
        keep(count, 0);
        require(!d_unread || count <= d_unread->size() / sizeof(Item));
        items.resize(count);
        copy(items.data(), count * sizeof(Item));
    }

    template <typename Item>
    void keep(Item& item, long /*second_choice*/)
    {
        static_assert(std::is_trivially_copyable_v<Item> && !std::is_pointer_v<Item>);
        copy(&item, sizeof item);
    }

    void copy(void* item, size_t size)
    {
        if (d_unread) {
            require(d_unread->copy(static_cast<char*>(item), size) == size);
            d_unread->remove_prefix(size);
        } else {
            d_saved.append(static_cast<const char*>(item), size);
        }
    }

    static void require(bool fits)
    {
        if (!fits) {
            throw std::invalid_argument(
                "the saved state does not fit the saved settings");
        }
    }

    std::string d_saved;
    std::optional<std::string_view> d_unread;
};

} // namespace gr::poldrift::kernel
