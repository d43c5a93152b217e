// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/kernel/fibre.h>

#include "gliding_filter.h"
#include "kernel/channel/walk/linewidth.h"
#include "kernel/core/checks.h"
#include "kernel/core/flush_denormals.h"

namespace gr::poldrift::kernel {
namespace {

// A nanosecond at 256 GS/s. The cost of a sample grows with it.
constexpr double max_dgd_samples = 256;
// One polarization is then all but dark.
constexpr double max_pdl_db = 30;
constexpr int max_sections = 1024;

fibre::parameters checked(const fibre::parameters& params)
{
    require_positive("samp_rate", params.samp_rate);
    require_non_negative("mean_dgd", params.mean_dgd);
    // The limit as a user would work it out, whichever way that rounds.
    if (params.mean_dgd * params.samp_rate > max_dgd_samples * (1 + 1e-12)) {
        reject("mean_dgd",
               "at most " + to_text(max_dgd_samples) + " samples, which is " +
                   to_text(max_dgd_samples / params.samp_rate) + " seconds",
               params.mean_dgd);
    }
    check_linewidth("pol_linewidth", params.pol_linewidth, params.samp_rate);
    require_between("mean_pdl_db", params.mean_pdl_db, 0.0, max_pdl_db);
    require_between("sections", params.sections, 1, max_sections);
    return params;
}

template <typename Value>
std::vector<Value> at_each(const frozen_fibre& present,
                           Value (frozen_fibre::*measure)(double) const,
                           const std::vector<double>& frequencies,
                           double samp_rate)
{
    std::vector<Value> values;
    values.reserve(frequencies.size());
    for (const double frequency : frequencies) {
        // Far beyond any use, but no phase overflows.
        if (!(std::abs(frequency) / samp_rate <= 1e12)) {
            reject(
                "every frequency", "finite and within 1e12 times samp_rate", frequency);
        }
        values.push_back((present.*measure)(frequency / samp_rate));
    }
    return values;
}

} // namespace

struct fibre::parts {
    //! \p start is a seed or a walk_state.
    template <typename Start>
    parts(const parameters& params, const Start& start)
        : sections(design_sections(
              params.sections, params.mean_dgd * params.samp_rate, params.mean_pdl_db)),
          walk(sections.size() + 1,
               step_variance(params.pol_linewidth, params.samp_rate),
               start),
          filter(sections)
    {
    }

    frozen_fibre present() const { return { sections, walk.hinges() }; }

    std::vector<section> sections;
    hinge_walk walk;
    gliding_filter filter;
};

fibre::fibre(double samp_rate,
             double mean_dgd,
             double pol_linewidth,
             double mean_pdl_db,
             int sections,
             uint64_t seed)
    : d_params(checked({ samp_rate, mean_dgd, pol_linewidth, mean_pdl_db, sections })),
      d_parts(std::make_unique<parts>(d_params, seed))
{
}

fibre::fibre(const snapshot& saved)
    : d_params(checked(saved.params)),
      d_parts(std::make_unique<parts>(d_params, saved.walk))
{
    d_parts->filter.set_history(saved.x_history, saved.y_history);
}

fibre::fibre(const fibre& other)
    : d_params(other.d_params),
      d_parts(std::make_unique<parts>(*other.d_parts))
{
}

fibre& fibre::operator=(const fibre& other) { return *this = fibre(other); }

fibre::fibre(fibre&& other) noexcept = default;
fibre& fibre::operator=(fibre&& other) noexcept = default;
fibre::~fibre() = default;

void fibre::process(
    const sample* x_in, const sample* y_in, sample* x_out, sample* y_out, size_t count)
{
    const flush_denormals flush;
    d_parts->filter.process(d_parts->walk, { x_in, y_in, x_out, y_out }, count);
}

void fibre::set_params(const parameters& params)
{
    const auto require_same = [](std::string_view name, double value, double present) {
        if (value != present) {
            reject(name, to_text(present) + ", as at construction", value);
        }
    };
    require_same("samp_rate", params.samp_rate, samp_rate());
    require_same("mean_dgd", params.mean_dgd, mean_dgd());
    require_same("mean_pdl_db", params.mean_pdl_db, mean_pdl_db());
    require_same("sections", params.sections, sections());
    set_pol_linewidth(params.pol_linewidth);
}

void fibre::set_pol_linewidth(double pol_linewidth)
{
    check_linewidth("pol_linewidth", pol_linewidth, samp_rate());
    // A new anchor rounds the walk differently, so only new steps may bring one.
    if (pol_linewidth != d_params.pol_linewidth) {
        d_parts->walk.set_variance(step_variance(pol_linewidth, samp_rate()));
        d_parts->filter.forget_taps();
        d_params.pol_linewidth = pol_linewidth;
    }
}

uint64_t fibre::seed() const { return d_parts->walk.now().seed; }
size_t fibre::delay() const { return d_parts->filter.delay(); }
size_t fibre::update_interval() const { return d_parts->walk.longest_interval(); }
uint64_t fibre::sample_index() const { return d_parts->walk.now().sample_index; }

void fibre::reset(uint64_t seed)
{
    d_parts->walk.reset(seed);
    d_parts->filter.forget_taps();
    d_parts->filter.clear_history();
}

std::vector<jones_matrix> fibre::response(const std::vector<double>& frequencies) const
{
    return at_each(d_parts->present(), &frozen_fibre::response, frequencies, samp_rate());
}

std::vector<double> fibre::dgd(const std::vector<double>& frequencies) const
{
    auto delays =
        at_each(d_parts->present(), &frozen_fibre::dgd, frequencies, samp_rate());
    for (double& delay : delays) {
        delay /= samp_rate();
    }
    return delays;
}

std::vector<double> fibre::pdl_db(const std::vector<double>& frequencies) const
{
    return at_each(d_parts->present(), &frozen_fibre::pdl_db, frequencies, samp_rate());
}

fibre::snapshot fibre::save() const
{
    const gliding_filter& filter = d_parts->filter;
    return { d_params, d_parts->walk.now(), filter.history(0), filter.history(1) };
}

} // namespace gr::poldrift::kernel
