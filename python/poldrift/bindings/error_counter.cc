// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

#include <gnuradio/poldrift/kernel/error_counter.h>

namespace gr::poldrift::bindings {
namespace {

py::array_t<float> process_error_counter(guarded<kernel::error_counter>& self,
                                         const array_like& x,
                                         const array_like& y,
                                         const array_like& sent_x,
                                         const array_like& sent_y)
{
    const input_streams received(x, y);
    const input_streams sent(sent_x, sent_y, "sent_");
    require_same_length("x and sent_x", received.count(), sent.count());
    const real_port recent(sent.count());
    without_gil([&] {
        self.lock_kernel()->process(received.x.data(),
                                    received.y.data(),
                                    sent.x.data(),
                                    sent.y.data(),
                                    sent.count(),
                                    recent.items);
    });
    return recent.first(sent.count());
}

kernel::error_counter make_error_counter(const any_constellation& constellation,
                                         int max_delay,
                                         uint64_t skip,
                                         double averaging,
                                         const std::string& mapping)
{
    return kernel::error_counter(
        kernel::constellation_points(constellation.given, mapping),
        max_delay,
        skip,
        averaging);
}

auto soft_symbols(const error_counts& counts, size_t stream)
{
    const std::vector<soft_symbol>& symbols = counts.soft_symbols.at(stream);
    const auto column = [&](auto field) {
        using value = std::decay_t<decltype(symbols[0].*field)>;
        const port_array<value> array(symbols.size());
        std::transform(symbols.begin(), symbols.end(), array.items, std::mem_fn(field));
        return array.first(symbols.size());
    };
    return std::tuple(column(&soft_symbol::received),
                      column(&soft_symbol::label),
                      column(&soft_symbol::weight));
}

} // namespace

void bind_error_counts(const py::module_& module)
{
    const docstrings docs("kernel/error_counter.h");
    py::class_<error_counts> bound(
        module, "error_counts", docs.of("error_counts").c_str());
    const auto field = [&](const char* name, auto member) {
        const auto get = [member](const error_counts& counts) {
            return to_python(counts.*member);
        };
        bound.def_property_readonly(name, get, docs.of(name).c_str());
    };
    field("symbols", &error_counts::symbols);
    field("symbol_errors", &error_counts::symbol_errors);
    field("bits", &error_counts::bits);
    field("bit_errors", &error_counts::bit_errors);
    field("error_energy", &error_counts::error_energy);
    field("slips", &error_counts::slips);
    field("uncounted", &error_counts::uncounted);
    field("batches", &error_counts::batches);
    field("symbol_error_variance", &error_counts::symbol_error_variance);
    field("bit_error_variance", &error_counts::bit_error_variance);
    field("error_energy_variance", &error_counts::error_energy_variance);
    field("aligned", &error_counts::aligned);
    field("delay", &error_counts::delay);
    field("swapped", &error_counts::swapped);
    field("rotation", &error_counts::rotation);
    field("raw_bit_errors", &error_counts::raw_bit_errors);
    field("raw_bit_error_variance", &error_counts::raw_bit_error_variance);
    field("lost", &error_counts::lost);
    field("uncounted_before_signal", &error_counts::uncounted_before_signal);
    field("uncounted_never_found", &error_counts::uncounted_never_found);
    field("uncounted_realigning", &error_counts::uncounted_realigning);
    field("uncounted_dark", &error_counts::uncounted_dark);
    field("uncounted_off_constellation", &error_counts::uncounted_off_constellation);
    field("uncounted_outside_record", &error_counts::uncounted_outside_record);
    bound.def_property_readonly(
        "conjugated",
        [](const error_counts& counts) {
            return std::vector<bool>(counts.conjugated.begin(), counts.conjugated.end());
        },
        docs.of("conjugated").c_str());
    field("duplicated", &error_counts::duplicated);
    field("frequency_offset", &error_counts::frequency_offset);
    field("sent_scale", &error_counts::sent_scale);
    field("delay_out_of_range", &error_counts::delay_out_of_range);
    field("stream_symbols", &error_counts::stream_symbols);
    field("sent_energy", &error_counts::sent_energy);
    field("residual_gain", &error_counts::residual_gain);
    field("noise_energy", &error_counts::noise_energy);
    field("sent_counts", &error_counts::sent_counts);
    bound.def("_soft_symbols",
              soft_symbols,
              "stream"_a,
              "The received symbols, sent labels and weights that stream 0 or 1 keeps "
              "for the GMI.");
}

void bind_error_counter(py::module_& into)
{
    using k = kernel::error_counter;
    kernel_binding<k>(into, "error_counter")
        .init_with(make_error_counter,
                   "constellation"_a,
                   "max_delay"_a = k::default_max_delay,
                   "skip"_a = 0,
                   "averaging"_a = k::default_averaging,
                   "mapping"_a = default_mapping)
        .parameter("averaging", &k::averaging, &k::set_averaging)
        .method("constellation", &k::constellation)
        .method("counts", &k::counts)
        .method("reset", &k::reset)
        .kernel_method("process",
                       process_error_counter,
                       "x"_a,
                       "y"_a,
                       "sent_x"_a,
                       "sent_y"_a,
                       "Counts the next symbols of x and y against sent_x and "
                       "sent_y.\nReturns the recent bit error rate at each.");
}

} // namespace gr::poldrift::bindings
