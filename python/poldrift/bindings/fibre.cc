// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

#include <gnuradio/poldrift/kernel/fibre.h>

namespace gr::poldrift::bindings {
namespace {

// docs/fibre.md lists these keys.
py::dict save_fibre(const kernel::fibre& saved)
{
    const auto [params, walk, x_history, y_history] = saved.save();
    return py::dict("samp_rate"_a = params.samp_rate,
                    "mean_dgd"_a = params.mean_dgd,
                    "pol_linewidth"_a = params.pol_linewidth,
                    "mean_pdl_db"_a = params.mean_pdl_db,
                    "sections"_a = params.sections,
                    "seed"_a = walk.seed,
                    "sample_index"_a = walk.sample_index,
                    "update"_a = walk.update,
                    "interval"_a = walk.interval,
                    "anchor_index"_a = walk.anchor_index,
                    "hinges"_a = walk.hinges,
                    "x_history"_a = x_history,
                    "y_history"_a = y_history);
}

kernel::fibre load_fibre(const saved_state& saved)
{
    return kernel::fibre({ { saved.get<double>("samp_rate"),
                             saved.get<double>("mean_dgd"),
                             saved.get<double>("pol_linewidth"),
                             saved.get<double>("mean_pdl_db"),
                             saved.get<int>("sections") },
                           { saved.get<uint64_t>("seed"),
                             saved.get<uint64_t>("sample_index"),
                             saved.get<uint64_t>("update"),
                             saved.get<uint64_t>("interval"),
                             saved.get<uint64_t>("anchor_index"),
                             saved.get<std::vector<std::array<double, 4>>>("hinges") },
                           saved.get<std::vector<sample>>("x_history"),
                           saved.get<std::vector<sample>>("y_history") });
}

using grid = shaped<double>;

shaped<std::complex<double>> response(const kernel::fibre& self, const grid& frequencies)
{
    shaped<std::complex<double>> matrices{ {}, frequencies.shape };
    matrices.shape.insert(matrices.shape.end(), { 2, 2 });
    for (const jones_matrix& matrix : self.response(frequencies.values)) {
        matrices.values.insert(matrices.values.end(), matrix.begin(), matrix.end());
    }
    return matrices;
}

grid dgd(const kernel::fibre& self, const grid& frequencies)
{
    return { self.dgd(frequencies.values), frequencies.shape };
}

grid pdl_db(const kernel::fibre& self, const grid& frequencies)
{
    return { self.pdl_db(frequencies.values), frequencies.shape };
}

} // namespace

void bind_fibre(py::module_& into)
{
    using k = kernel::fibre;
    kernel_binding<k>(into, "fibre")
        .init<double, double, double, double, int, any_seed>("samp_rate"_a,
                                                             "mean_dgd"_a = 0.0,
                                                             "pol_linewidth"_a = 0.0,
                                                             "mean_pdl_db"_a = 0.0,
                                                             "sections"_a = 16,
                                                             "seed"_a = 0)
        .method("samp_rate", &k::samp_rate)
        .method("mean_dgd", &k::mean_dgd)
        .parameter("pol_linewidth", &k::pol_linewidth, &k::set_pol_linewidth)
        .method("mean_pdl_db", &k::mean_pdl_db)
        .method("sections", &k::sections)
        .method("seed", &k::seed)
        .method("delay", &k::delay)
        .method("update_interval", &k::update_interval)
        .method("sample_index", &k::sample_index)
        .method("response", response, "frequencies"_a)
        .method("dgd", dgd, "frequencies"_a)
        .method("pdl_db", pdl_db, "frequencies"_a)
        .method(
            "reset", [](k& self, any_seed seed) { self.reset(seed); }, "seed"_a)
        .process()
        .pickle(1, save_fibre, load_fibre);
}

} // namespace gr::poldrift::bindings
