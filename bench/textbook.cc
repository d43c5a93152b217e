// SPDX-License-Identifier: GPL-3.0-or-later
// Times the textbook loop on one core. Prints its name, a tab, and samples per second.
#include "textbook_channel.h"

#include <algorithm>
#include <chrono>
#include <iostream>
#include <vector>

int main()
{
    using clock = std::chrono::steady_clock;
    constexpr size_t count = 8192;
    const std::vector<std::complex<float>> x(count, { 0.6F, 0.8F });
    const std::vector<std::complex<float>> y(count, { -0.8F, 0.6F });
    auto x_out = x;
    auto y_out = y;
    textbook_channel channel(32e9, 200e3, 10e3, 0.1);
    std::vector<double> rates(15);
    for (double& rate : rates) {
        const auto start = clock::now();
        channel.process(x.data(), y.data(), x_out.data(), y_out.data(), count);
        rate = count / std::chrono::duration<double>(clock::now() - start).count();
    }
    std::sort(rates.begin(), rates.end());
    std::cout << "textbook\t" << rates[rates.size() / 2] << '\n';
    return std::abs(x_out.back() + y_out.back()) < 1e3F ? 0 : 1; // so that it is computed
}
