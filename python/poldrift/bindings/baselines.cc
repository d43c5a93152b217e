// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

#include <gnuradio/poldrift/kernel/baselines.h>

namespace gr::poldrift::bindings {
namespace {

namespace baselines = kernel::baselines;

baselines::burst to_burst(const array_like& streams, const std::string& name)
{
    const auto [values, shape] = streams.convert(name);
    require_shape(name, shape, { 2, 0 });
    const auto middle = values.begin() + static_cast<ptrdiff_t>(shape[1]);
    return { std::vector(values.begin(), middle), std::vector(middle, values.end()) };
}

template <typename Receive, typename... Arguments>
py::array_t<sample> soft_symbols_of(Receive receive, const Arguments&... arguments)
{
    baselines::burst soft = without_gil([&] { return receive(arguments...); });
    soft[0].insert(soft[0].end(), soft[1].begin(), soft[1].end());
    return to_python(shaped<sample>{ std::move(soft[0]), { 2, soft[1].size() } });
}

} // namespace

void bind_baselines(py::module_& module)
{
    using points = const given<point_list>&;
    using whole = const given<int>&;
    using real = const given<double>&;
    const docstrings docs("kernel/baselines.h");
    const auto def = [&](const char* name, auto function, const auto&... names) {
        module.def(name, function, names..., docs.of_function(name).c_str());
    };
    def(
        "blind_phase_search",
        [](const array_like& symbols,
           points given_points,
           whole window,
           whole test_phases) {
            return soft_symbols_of(baselines::blind_phase_search,
                                   to_burst(symbols, "symbols"),
                                   given_points.convert("points"),
                                   window.convert("window"),
                                   test_phases.convert("test_phases"));
        },
        "symbols"_a,
        "points"_a,
        "window"_a,
        "test_phases"_a);
    def(
        "kabsch",
        [](const array_like& symbols,
           const array_like& known,
           points given_points,
           whole window,
           whole stride) {
            return soft_symbols_of(baselines::kabsch,
                                   to_burst(symbols, "symbols"),
                                   to_burst(known, "known"),
                                   given_points.convert("points"),
                                   window.convert("window"),
                                   stride.convert("stride"));
        },
        "symbols"_a,
        "known"_a,
        "points"_a,
        "window"_a,
        "stride"_a);
    def(
        "radius_directed",
        [](const array_like& samples,
           const array_like& known,
           points given_points,
           int sps,
           whole num_taps,
           real step_size,
           double phase_step) {
            const baselines::butterfly_settings settings{ sps,
                                                          num_taps.convert("num_taps"),
                                                          step_size.convert("step_size"),
                                                          phase_step,
                                                          0 };
            return soft_symbols_of(baselines::radius_directed,
                                   to_burst(samples, "samples"),
                                   to_burst(known, "known"),
                                   given_points.convert("points"),
                                   settings);
        },
        "samples"_a,
        "known"_a,
        "points"_a,
        "sps"_a,
        "num_taps"_a,
        "step_size"_a,
        "phase_step"_a);
    def(
        "genie",
        [](const array_like& samples,
           const array_like& sent,
           int sps,
           whole num_taps,
           real step_size,
           real phase_step,
           real pol_step) {
            const baselines::butterfly_settings settings{ sps,
                                                          num_taps.convert("num_taps"),
                                                          step_size.convert("step_size"),
                                                          phase_step.convert(
                                                              "phase_step"),
                                                          pol_step.convert("pol_step") };
            return soft_symbols_of(baselines::genie,
                                   to_burst(samples, "samples"),
                                   to_burst(sent, "sent"),
                                   settings);
        },
        "samples"_a,
        "sent"_a,
        "sps"_a,
        "num_taps"_a,
        "step_size"_a,
        "phase_step"_a,
        "pol_step"_a);
}

} // namespace gr::poldrift::bindings
