// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

#include <unistd.h>

#include <exception>

// Python's global interpreter lock. Use these, and not pybind11's gil_scoped_release.
namespace gr::poldrift::bindings {

/*!
 * Calls \p action, which may wait for the GIL. An exiting Python before 3.14 ends a
 * daemon thread that does so, by unwinding its stack. That would abort the process at a
 * destructor, or free Python's objects without the GIL. So the thread sleeps here until
 * the process ends, as it does in later versions.
 */
template <typename Action>
auto sleeping_at_exit(const Action& action)
{
    try {
        return action();
    } catch (...) {
        if (std::current_exception()) { // the end of a thread is no C++ exception
            throw;
        }
        while (true) {
            pause();
        }
    }
}

class released_gil
{
public:
    released_gil() = default;
    released_gil(const released_gil&) = delete;
    released_gil& operator=(const released_gil&) = delete;
    ~released_gil()
    {
        sleeping_at_exit([this] { PyEval_RestoreThread(d_thread); });
    }

private:
    PyThreadState* d_thread = PyEval_SaveThread();
};

template <typename Action>
auto without_gil(const Action& action)
{
    const released_gil released;
    return action();
}

} // namespace gr::poldrift::bindings
