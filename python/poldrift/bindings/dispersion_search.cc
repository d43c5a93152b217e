// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

#include <gnuradio/poldrift/kernel/dispersion_search.h>

namespace gr::poldrift::bindings {
namespace {

std::pair<std::vector<double>, bool>
find_spreads(const given<shaped<sample>>& stretches, double ratio, double rolloff)
{
    const shaped<sample> all = stretches.convert("stretches");
    require_shape("stretches", all.shape, { 0, 2, 0 });
    return without_gil([&] {
        const size_t length = all.shape[2];
        kernel::dispersion_search search(length, ratio, rolloff, 0);
        for (size_t first = 0; first < all.values.size(); first += 2 * length) {
            search.take(&all.values[first], &all.values[first + length], length);
        }
        return std::pair(search.spreads(), search.is_sure());
    });
}

} // namespace

void bind_dispersion_search(py::module_& module)
{
    module.def(
        "find_spreads",
        find_spreads,
        "stretches"_a,
        "ratio"_a,
        "rolloff"_a,
        "The likeliest dispersions, as spreads in symbols, and whether they stand "
        "out.\nThe stretches have the shape (m, 2, n), at ratio samples per symbol.");
}

} // namespace gr::poldrift::bindings
