// SPDX-License-Identifier: GPL-3.0-or-later
#include "front_stage.h"

#include "kernel/core/checks.h"
#include "kernel/core/chromatic.h"
#include "kernel/core/flush_denormals.h"

#include <algorithm>

namespace gr::poldrift::kernel {
namespace {

constexpr double min_ratio = 1.2;
constexpr double max_ratio = 16;
constexpr double min_rolloff = 0.01;
constexpr double max_spread = 32768;

// The symbols in the mean spectrum: few while a signal is awaited.
constexpr double search_memory = 4096;
constexpr double locked_memory = 1 << 19;
// The spectrum is read each time that it has doubled, and at least this often.
constexpr double shortest_reading = 1200;
constexpr double longest_reading = 1 << 15;
// From this many symbols on, 16 cells of an edge are each known to 3 %.
constexpr double flatten_from = 8000;

// After this many symbols of lock, only one frame in a few is studied.
constexpr double settled_from = 1 << 17;
constexpr size_t settled_stride = 8;

// How far an estimate must be from a better one to overrule it.
constexpr double line_over_nudge = 0.002;
constexpr double line_over_lines = 5e-4;
constexpr double edges_over_fine = 0.05;
constexpr size_t lines_averaged = 8;
constexpr size_t nudge_is_fresh_for = 8192; // symbols
// After a loss, the symbols of lock in which the line or a nudge may confirm the old
// offset.
constexpr double fine_is_kept_for = 1 << 15;

frame_plan checked_plan(double samp_rate,
                        double symbol_rate,
                        double rolloff,
                        double ps_per_nm,
                        double wavelength,
                        double freq_offset)
{
    require_positive("samp_rate", samp_rate);
    require_positive("symbol_rate", symbol_rate);
    const double ratio = samp_rate / symbol_rate;
    // A ratio that is meant to be on a limit may have been rounded past it.
    if (ratio < min_ratio - 1e-9 || ratio > max_ratio + 1e-9) {
        reject("samp_rate / symbol_rate", "between 1.2 and 16", ratio);
    }
    require_between("rolloff", rolloff, min_rolloff, 1);
    require_finite("ps_per_nm", ps_per_nm);
    const double per_ps_per_nm = dispersion_spread(symbol_rate, 1, wavelength);
    if (std::abs(ps_per_nm) * per_ps_per_nm > max_spread) {
        reject("ps_per_nm",
               "within +-" + to_text(std::floor(max_spread / per_ps_per_nm)) +
                   " at a symbol_rate of " + to_text(symbol_rate),
               ps_per_nm);
    }
    // The band may reach the end of the sampled one, and wrap around by the range of the
    // search.
    const double most = std::max((ratio - 1 - rolloff) / 2, 0.1) * symbol_rate;
    require_between("freq_offset", freq_offset, -most, most);
    return { ratio, rolloff, ps_per_nm * per_ps_per_nm, freq_offset / symbol_rate };
}

} // namespace

front_stage::front_stage(double samp_rate,
                         double symbol_rate,
                         double rolloff,
                         double ps_per_nm,
                         double wavelength,
                         double freq_offset)
    : plan(checked_plan(
          samp_rate, symbol_rate, rolloff, ps_per_nm, wavelength, freq_offset)),
      reader(plan),
      iq(plan),
      timing(rolloff),
      d_filter(plan, reader),
      d_edges(plan),
      d_line(plan.hint),
      d_x(2 * timing.block_symbols() + widest_vector),
      d_y(d_x.size())
{
    retune(plan.hint);
}

size_t front_stage::output_count(size_t count) const
{
    // The clock may be fast, each block may step back by 3/4 of a symbol, and a pass may
    // start a symbol early, with the fast clock's gain over the delay.
    const double nominal = 2 * static_cast<double>(count) / plan.ratio;
    const double steps = 0.75 / static_cast<double>(timing.block_symbols());
    const double early =
        timing_loop::max_clock_offset * static_cast<double>(reader.delay()) + 6;
    return static_cast<size_t>(nominal * (1 + 2 * timing_loop::max_clock_offset + steps) +
                               early);
}

void front_stage::process(const sample* x,
                          const sample* y,
                          size_t count,
                          const consumer& consume)
{
    const flush_denormals flushing;
    const size_t block = 2 * timing.block_symbols();
    for (size_t taken = 0; taken < count;) {
        const size_t piece = std::min(count - taken, d_filter.room());
        d_filter.gather(x + taken, y + taken, piece);
        taken += piece;
        while (const size_t due =
                   std::min(reader.due(d_filter.gathered()), block - d_filled)) {
            reader.read(d_filter.filtered(0),
                        d_filter.filtered(1),
                        &d_x[d_filled],
                        &d_y[d_filled],
                        due);
            consume(&d_x[d_filled], &d_y[d_filled], due);
            d_filled = (d_filled + due) % block;
            if (d_filled == 0) {
                study_block();
            }
        }
        if (d_filter.room() == 0) {
            next_frame();
        }
    }
}

void front_stage::nudge(double frequency)
{
    retune(reader.frequency() + frequency);
    d_source = source::nudge;
    d_since_nudge = 0;
    d_bookmark.note_frequency(reader.frequency());
}

//! What was gathered may be noise, or another signal.
void front_stage::forget_signal()
{
    restart_spectrum();
    d_line.restart();
    d_carrier.reset();
    d_source = std::min(d_source, source::line);
    d_locked_for = 0;
}

void front_stage::interrupt()
{
    timing.interrupt();
    d_bookmark.note_loss();
    forget_signal();
}

void front_stage::search_carrier()
{
    forget_signal();
    d_source = source::edges;
    timing.balance = {};
}

void front_stage::rewind()
{
    if (!timing.locked()) {
        restart_spectrum();
    }
    d_bookmark.rewind(timing, reader);
    d_filter.clear();
    d_filter.centre_on(reader.frequency());
    d_line.interrupt();
    d_filled = 0;
    d_awaiting = d_bookmark.signal_start() > 0;
}

void front_stage::next_frame()
{
    reader.next_frame();
    const bool learn = reader.time() + plan.symbols() > d_bookmark.signal_start();
    const bool resting = d_locked_for > settled_from && ++d_frames % settled_stride != 0;
    d_heard = d_filter.filter(iq.corrections(), learn, !resting);
    if (learn && d_heard && !resting) {
        study_frame();
    }
}

void front_stage::study_frame()
{
    const bool locked = timing.locked();
    iq.learn(d_filter, reader.frequency(), locked ? reader.period() : 0.0);
    d_edges.add(d_filter.spectra(), locked ? locked_memory : search_memory);
    d_unread += plan.hop_symbols();
    if (d_unread < std::clamp(d_edges.symbols() / 2, shortest_reading, longest_reading)) {
        return;
    }
    d_unread = 0;
    const auto band = d_edges.rough_centre(0.5);
    if (band && !d_band_centre && !locked) {
        d_line.wake();
    }
    d_band_centre = band ? std::optional(band->frequency) : std::nullopt;
    if (d_line.sightings() == 0) {
        follow_edges();
    }
    if (locked && d_edges.symbols() > flatten_from) {
        d_filter.set_edge_gains(d_edges.flattening_gains(reader.frequency()));
    }
}

void front_stage::study_block()
{
    d_awaiting = reader.time() <= d_bookmark.signal_start();
    if (d_awaiting) {
        return;
    }
    const bool was_locked = timing.locked();
    const bool saw_tone = timing.observe(d_x.data(), d_y.data(), reader);
    if (timing.locked() != was_locked) {
        forget_signal();
        was_locked ? d_bookmark.note_loss() : d_filter.soften_dc();
    }
    const size_t symbols = timing.block_symbols();
    d_since_nudge += symbols;
    if (const auto offset = !trusts_line ? std::nullopt
                                         : d_line.observe(d_x.data(),
                                                          d_y.data(),
                                                          symbols,
                                                          reader.frequency(),
                                                          timing.locked())) {
        d_carrier = frequency_estimate{ *offset, line_over_lines };
        follow_line(*offset - reader.frequency());
    }
    if (saw_tone) {
        d_locked_for += static_cast<double>(symbols);
        d_bookmark.note(timing, reader);
    }
}

void front_stage::restart_spectrum()
{
    d_edges.forget();
    d_unread = 0;
}

void front_stage::follow_edges()
{
    const auto found = timing.locked() ? d_edges.fitted_centre() : d_edges.rough_centre();
    if (!found) {
        return;
    }
    d_carrier = timing.locked() ? found : std::nullopt;
    // A filter that is not centred on the signal moves its edges.
    double tolerance = timing.locked() ? found->error / 2 : found->error;
    if (d_source == source::nudge ||
        (d_source == source::line && d_locked_for < fine_is_kept_for)) {
        tolerance += timing.locked() ? edges_over_fine : plan.rolloff / 4;
    }
    if (std::abs(found->frequency - reader.frequency()) > tolerance) {
        retune(found->frequency);
        d_source = source::edges;
    }
}

void front_stage::follow_line(double residual)
{
    // Nudges come from a stage that decodes, and a short pattern has false lines.
    const bool nudged = d_source == source::nudge;
    if (nudged && d_since_nudge < nudge_is_fresh_for) {
        return;
    }
    d_source = std::max(d_source, source::line);
    if (std::abs(residual) > (nudged ? line_over_nudge : line_over_lines)) {
        retune(reader.frequency() + residual);
    } else if (!nudged) {
        const size_t lines = std::min(d_line.sightings(), lines_averaged);
        retune(reader.frequency() + residual / static_cast<double>(lines));
    }
}

void front_stage::retune(double frequency)
{
    reader.set_frequency(plan.tunable(frequency));
    d_filter.centre_on(reader.frequency());
}

} // namespace gr::poldrift::kernel
