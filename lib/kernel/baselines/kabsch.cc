// SPDX-License-Identifier: GPL-3.0-or-later
#include "bursts.h"
#include "kernel/core/alphabet.h"

namespace gr::poldrift::kernel::baselines {

burst kabsch(const burst& symbols,
             const burst& known,
             const point_list& points,
             int window,
             int stride)
{
    require_between("window", window, 2, max_window);
    require_between("stride", stride, std::ceil(window / 256.0), window);
    const alphabet shape(points);
    const size_t count = length_of(symbols);
    const size_t trained = length_of(known);
    const auto step = static_cast<size_t>(stride);
    const auto before = static_cast<size_t>(window - stride) / 2;

    jones_matrix inverse = identity;
    burst out = empty_burst(count);
    for (size_t first = 0; first < count; first += step) {
        jones_matrix correlation{};
        const size_t end = std::min(count, first + window - before);
        for (size_t k = first - std::min(first, before); k < end; ++k) {
            const symbol_pair received = pair_at(symbols, k);
            const symbol_pair decided = k < trained
                                            ? pair_at(known, k)
                                            : shape.nearest(through(inverse, received));
            add_outer_product(correlation, widened(decided), widened(received));
        }
        inverse = nearest_unitary(correlation, inverse);
        for (size_t k = first; k < std::min(count, first + step); ++k) {
            put(through(inverse, pair_at(symbols, k)), out, k);
        }
    }
    return out;
}

} // namespace gr::poldrift::kernel::baselines
