// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <thread>

namespace gr::poldrift::kernel {

//! The calling thread and some helpers, which sleep between jobs. It outlives fork().
class thread_team
{
public:
    //! Throws std::invalid_argument unless \p size, with the caller, is from 1 to 256.
    explicit thread_team(int size);
    thread_team(const thread_team&) = delete;
    thread_team& operator=(const thread_team&) = delete;
    ~thread_team();

    int size() const { return d_size; }

    //! Calls job(0), and job(member) on each helper that wakes before that returns. So a
    //! job claims its work piece by piece, and a late helper delays nothing.
    template <typename Job>
    void run(const Job& job)
    {
        run([](const void* erased,
               size_t member) { (*static_cast<const Job*>(erased))(member); },
            &job);
    }

private:
    class helpers;
    using erased_job = void (*)(const void* job, size_t member);

    void run(erased_job call, const void* job);
    void forget_parents_helpers();

    int d_size;
    std::unique_ptr<helpers> d_helpers;
};

//! For a wait of microseconds, where going to sleep would take longer.
template <typename Condition>
void spin_until(const Condition& is_met)
{
    for (int tries = 0; !is_met(); ++tries) {
        // With more threads than cores, the one that is awaited needs this core.
        if (constexpr int patience = 4000; tries == patience) {
            std::this_thread::yield();
            tries = patience - 100;
        }
    }
}

inline void spin_until(const std::atomic<size_t>& counter, size_t value)
{
    spin_until([&] { return counter.load(std::memory_order_acquire) == value; });
}

} // namespace gr::poldrift::kernel
