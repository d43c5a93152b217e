// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/kernel/front_end.h>

#include "front_end/dispersion_watch.h"
#include "front_end/front_stage.h"
#include "kernel/core/checks.h"
#include "kernel/core/chromatic.h"

namespace gr::poldrift::kernel {
namespace {

//! Q's gain times exp(-i its lean), from the share of the conjugate that they make.
std::complex<double> q_axis(const iq_correction& correction)
{
    return (1.0 - correction.image) / (1.0 + correction.image);
}

} // namespace

struct front_end::impl {
    double samp_rate;
    double symbol_rate;
    double ps_per_nm;
    double wavelength;
    std::unique_ptr<front_stage> stage;
    std::optional<dispersion_watch> watch; // unless the dispersion was given

    void build(double rolloff)
    {
        stage = std::make_unique<front_stage>(
            samp_rate, symbol_rate, rolloff, ps_per_nm, wavelength, 0.0);
    }
};

front_end::front_end(double samp_rate,
                     double symbol_rate,
                     double rolloff,
                     std::optional<double> ps_per_nm,
                     double wavelength)
    : d_impl(
          new impl{ samp_rate, symbol_rate, ps_per_nm.value_or(0), wavelength, {}, {} })
{
    d_impl->build(rolloff);
    if (!ps_per_nm) {
        d_impl->watch.emplace(d_impl->stage->plan);
    }
}

front_end::front_end(front_end&& other) noexcept = default;
front_end& front_end::operator=(front_end&& other) noexcept = default;
front_end::~front_end() = default;

size_t front_end::output_count(size_t count) const
{
    return d_impl->stage->output_count(count);
}

size_t front_end::process(
    const sample* x_in, const sample* y_in, sample* x_out, sample* y_out, size_t count)
{
    std::array<sample*, 2> next{ x_out, y_out };
    std::optional<dispersion_watch>& watch = d_impl->watch;
    for (size_t done = 0; done < count;) {
        const size_t part = watch ? std::min(count - done, watch->missing()) : count;
        d_impl->stage->process(x_in + done,
                               y_in + done,
                               part,
                               [&next](const sample* x, const sample* y, size_t made) {
                                   next = { std::copy_n(x, made, next[0]),
                                            std::copy_n(y, made, next[1]) };
                               });
        const auto spread = !watch ? std::nullopt
                                   : watch->take(x_in + done,
                                                 y_in + done,
                                                 part,
                                                 locked(),
                                                 d_impl->stage->plan.spread);
        if (spread) {
            d_impl->ps_per_nm =
                *spread / dispersion_spread(symbol_rate(), 1, wavelength());
            d_impl->build(rolloff());
        }
        done += part;
    }
    return static_cast<size_t>(next[0] - x_out);
}

double front_end::samp_rate() const { return d_impl->samp_rate; }
double front_end::symbol_rate() const { return d_impl->symbol_rate; }
double front_end::rolloff() const { return d_impl->stage->plan.rolloff; }
double front_end::ps_per_nm() const { return d_impl->ps_per_nm; }
double front_end::wavelength() const { return d_impl->wavelength; }
int front_end::delay() const { return static_cast<int>(d_impl->stage->reader.delay()); }
bool front_end::locked() const { return d_impl->stage->timing.locked(); }
double front_end::freq_offset() const
{
    return d_impl->stage->reader.frequency() * symbol_rate();
}
double front_end::clock_offset() const { return 1 / d_impl->stage->reader.period() - 1; }

std::array<double, 2> front_end::iq_skew() const
{
    const auto& [x, y] = d_impl->stage->iq.corrections();
    return { x.skew / symbol_rate(), y.skew / symbol_rate() };
}

std::array<double, 2> front_end::iq_gain_db() const
{
    const auto& [x, y] = d_impl->stage->iq.corrections();
    return { 10 * std::log10(std::norm(q_axis(x))),
             10 * std::log10(std::norm(q_axis(y))) };
}

std::array<double, 2> front_end::iq_phase() const
{
    const auto& [x, y] = d_impl->stage->iq.corrections();
    return { -std::arg(q_axis(x)), -std::arg(q_axis(y)) };
}

void front_end::nudge_freq_offset(double hz)
{
    require_finite("hz", hz);
    d_impl->stage->nudge(hz / symbol_rate());
}

void front_end::rewind() { d_impl->stage->rewind(); }

} // namespace gr::poldrift::kernel
