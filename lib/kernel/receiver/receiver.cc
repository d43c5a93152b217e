// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/kernel/receiver.h>

#include "back_end/second_pass.h"
#include "equalizer/tap_shapes.h"
#include "front_end/dispersion_watch.h"
#include "front_end/front_feed.h"
#include "kernel/core/angles.h"
#include "kernel/core/checks.h"
#include "kernel/core/chromatic.h"
#include "training/frame_traits.h"

#include <stdexcept>
#include <utility>

namespace gr::poldrift::kernel {
namespace {

using input = sightings::input;

// The front end hears of the residual frequency after each piece. With one piece's
// delay, this share is the largest that does not overshoot.
constexpr double handed_back = 0.25;
// The tracker hears of it up to a block early, which then costs 0.1 rad, and no slip.
constexpr double largest_nudge = 5e-4;
// Over this many pieces, lasers of 1 MHz at 60 GBd give their offset to 0.5 MHz.
constexpr double averaged_pieces = 32;
// The tails of the first pulses come this many samples before the front end's delay.
constexpr size_t precursor = 16;

// Until then, in symbols, a fault is no more than is to be expected.
constexpr size_t time_for_spectrum = 3000;
constexpr size_t blocks_for_clock = 16; // of the timing loop
constexpr size_t time_for_lock = 24'000;
constexpr size_t pieces_per_diagnosis = 16;

size_t checked_num_taps(int num_taps)
{
    require_between("num_taps", num_taps, 3, 255);
    return static_cast<size_t>(num_taps);
}

} // namespace

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): one per receiver
class receiver::impl final : private front_feed::follower
{
public:
    impl(const alphabet& points, const parameters& initial, int num_taps, double metres)
        : params(initial),
          wavelength(metres),
          front(new_front(initial)),
          back(points, checked_num_taps(num_taps))
    {
    }

    front_feed new_front(const parameters& given) const
    {
        return front_feed(front_stage(given.samp_rate,
                                      given.symbol_rate,
                                      given.rolloff,
                                      given.ps_per_nm,
                                      wavelength,
                                      given.freq_offset));
    }

    void process(const sample* x, const sample* y, size_t count, symbol_sink& sink)
    {
        sink.frame_listener = frame_listener ? &frame_listener : nullptr;
        d_sink = &sink;
        for (size_t done = 0; done < count;) {
            const size_t part = watch ? std::min(count - done, watch->missing()) : count;
            front.trust_line(trusts_line);
            front.process(x + done, y + done, part, *this, team.get());
            const auto spread = !watch
                                    ? std::nullopt
                                    : watch->take(x + done,
                                                  y + done,
                                                  part,
                                                  back.state() == receiver_state::locked,
                                                  front.stage().plan.spread);
            if (spread) {
                params.ps_per_nm =
                    *spread / dispersion_spread(params.symbol_rate, 1, wavelength);
                front = new_front(params);
                begin_anew();
            }
            done += part;
        }
        d_sink = nullptr;
    }

    void find_dispersion(bool finds)
    {
        finds ? void(watch.emplace(front.stage().plan)) : watch.reset();
    }

    //! The next samples reach the back end after the front end's delay, and spread by
    //! dispersion.
    void interrupt()
    {
        front.alert();
        const double offset =
            std::abs(front.view().frequency) + front.stage().plan.half_band();
        const auto spread =
            static_cast<uint64_t>(2 * std::abs(front.stage().plan.spread) * offset);
        const uint64_t arrival = d_fed + front.stage().reader.delay();
        d_break_start =
            d_fed < d_break_end ? d_break_start : arrival - std::min(spread, arrival);
        d_break_end = arrival + spread + 2 * block_symbols * back_end::sps;
    }

    //! Breaks at once, since what the front end holds is lost or of no use.
    void begin_anew()
    {
        d_break_start = d_fed;
        d_break_end = d_fed + 1;
    }

    double freq_offset() const
    {
        return (d_pieces > 0 ? d_mean_offset : front.view().frequency) *
               params.symbol_rate;
    }

    receiver_cause cause() const;
    size_t symbols_held() const { return opening ? opening->symbols_held() : 0; }

    //! With the same settings and listeners, and nothing learnt.
    std::unique_ptr<impl> afresh(const frame* known) const
    {
        const alphabet& points = back.tracker().points();
        auto fresh = std::make_unique<impl>(
            points, params, static_cast<int>(back.filters().num_taps), wavelength);
        if (known != nullptr) {
            fresh->back.loop.set_frame(
                *known,
                static_cast<int64_t>(front.stage().reader.delay() / back_end::sps));
            fresh->trusts_line = has_own_line(points, *known);
            fresh->d_frame_tells_frequency = tells_frequency(points, *known);
            fresh->d_alias_spacing = alias_spacing(*known);
        } else {
            fresh->back.tracker().known().set(training[0], training[1]);
            fresh->training = training;
        }
        fresh->find_dispersion(watch.has_value());
        fresh->team = team;
        fresh->nthreads = nthreads;
        fresh->listener = listener;
        fresh->frame_listener = frame_listener;
        return fresh;
    }

    parameters params;
    double wavelength;
    front_feed front;
    std::optional<dispersion_watch> watch; // unless the dispersion was given
    std::shared_ptr<thread_team> team;     // none for one thread
    int nthreads = 1;
    back_end back;
    std::optional<second_pass> opening; // after a rewind
    std::array<std::vector<sample>, 2> training;
    std::function<void(size_t)> listener;
    std::function<void(size_t, uint64_t)> frame_listener;
    bool trusts_line = true;
    bool is_empty = true; // of samples, since the last flush

private:
    //! A frequency that is off by 1 / M turns points of M-fold symmetry onto themselves.
    //! The band's middle is good to 0.02 of the symbol rate, and is to be nearer than
    //! half of that.
    bool is_centred() const
    {
        const double ambiguity =
            1 / static_cast<double>(back.tracker().points().symmetries().size());
        const double tuned = front.view().frequency;
        return std::abs(front.view().band_centre.value_or(tuned) - tuned) <
               std::clamp(ambiguity / 2, 0.07, 0.125);
    }

    //! Pilots fit as well at a multiple of their own rate from the carrier, where the
    //! data spins.
    bool is_on_alias() const
    {
        const auto found = front.view().carrier;
        const double followed =
            front.view().frequency + back.tracker().frequency() / two_pi;
        return found && back.tracker().framed && back.loop.feedback.following() &&
               !back.loop.status().proven() &&
               std::abs(found->frequency - followed) >
                   std::max(d_alias_spacing / 2, 2 * found->error);
    }

    front_report report() const
    {
        const front_view& seen = front.view();
        const bool searching = back.loop.status().state() == receiver_state::searching;
        input signal = input::data;
        if (!seen.has_clock) {
            signal = input::absent;
        } else if (seen.awaits_signal || (searching && !seen.knows_balance)) {
            signal = input::idle;
        }
        auto at_best = sightings::symbols::right;
        if (is_on_alias()) {
            at_best = sightings::symbols::foreign;
        } else if (!is_centred()) {
            at_best = sightings::symbols::poor;
        }
        return { signal, at_best, seen.whitening, seen.frequency };
    }

    void take(const sample* x, const sample* y, size_t count) override
    {
        symbol_sink& sink = *d_sink;
        // The tracker has learnt the frequency that the front end has now taken away.
        const double retuned =
            front.view().frequency - std::exchange(d_tuned, front.view().frequency);
        if (back.loop.feedback.following() || d_frame_tells_frequency) {
            back.tracker().expect_less_frequency(two_pi * retuned);
        }
        front_report seen = report();
        size_t done = opening && !opening->is_over()
                          ? opening->take(back, x, y, count, seen, sink)
                          : 0;
        d_fed += done;
        while (done < count) {
            const size_t part = std::min(count - done, back.loop.equalizer.missing());
            back.take(x + done, y + done, part, sink);
            done += part;
            d_fed += part;
            if (back.loop.equalizer.missing() == 0 && finish_block(seen, sink.written)) {
                seen = report();
            }
        }
    }

    //! Returns whether the front end or the supervisor has changed its state.
    bool finish_block(front_report seen, size_t written)
    {
        const bool breaks = d_fed >= d_break_start;
        if (breaks) {
            seen.signal = input::disturbed;
            front.interrupt();
            back.tracker().unlock();
            d_break_start = d_fed < d_break_end ? d_break_start : UINT64_MAX;
        }
        const receiver_state before = back.loop.status().state();
        const receiver_state shown = back.state();
        back.finish_block(seen);
        const receiver_state now = back.loop.status().state();
        if ((before == receiver_state::holding ||
             seen.at_best == sightings::symbols::foreign) &&
            now <= receiver_state::starting) {
            front.search_carrier();
        }
        const bool had_clock = std::exchange(d_had_clock, front.view().has_clock);
        d_waited = now == receiver_state::locked || had_clock != d_had_clock ||
                           front.view().is_silent
                       ? 0
                       : d_waited + block_symbols;
        const std::optional<double> centre = front.view().band_centre;
        const bool beyond =
            centre && !front.view().is_silent &&
            std::abs(*centre - front.stage().plan.tunable(*centre)) > 0.01;
        d_out_of_range = beyond ? d_out_of_range + block_symbols : 0;
        tell(back.state() != shown, written);
        return breaks || now != before;
    }

    void tell(bool changed, size_t written)
    {
        if (!listener) {
            return;
        }
        const uint64_t symbols = d_fed / back_end::sps;
        const double interval = params.status_interval * params.symbol_rate;
        const bool is_due =
            interval > 0 && static_cast<double>(symbols - d_told_at) >= interval;
        const bool looks =
            symbols / block_symbols % (pieces_per_diagnosis * window_blocks) == 0;
        if (changed || is_due || (looks && cause() != d_told)) {
            d_told = cause();
            d_told_at = is_due ? symbols : d_told_at;
            listener(written);
        }
    }

    bool finish_piece() override
    {
        hand_back_frequency();
        const bool is_locked = back.loop.status().state() == receiver_state::locked &&
                               back.state() == receiver_state::locked;
        return is_locked && d_break_start == UINT64_MAX;
    }

    //! The tracker alone could not follow lasers that wander far.
    void hand_back_frequency()
    {
        if (!back.loop.feedback.following() || !front.view().has_clock) {
            d_pieces = 0;
            return;
        }
        const double residual = back.tracker().frequency() / two_pi;
        d_pieces = back.state() == receiver_state::locked
                       ? std::min(d_pieces + 1, averaged_pieces)
                       : 1;
        d_mean_offset += (d_tuned + residual - d_mean_offset) / d_pieces;
        front.nudge(std::clamp(handed_back * residual, -largest_nudge, largest_nudge));
    }

    symbol_sink* d_sink = nullptr; // within process()
    uint64_t d_fed = 0;            // samples, to the back end
    uint64_t d_break_start = UINT64_MAX;
    uint64_t d_break_end = 0;
    double d_tuned = 0; // the front end's frequency, as the tracker knows it
    double d_alias_spacing = 1;
    bool d_frame_tells_frequency = false; // or else the front end knows it better
    double d_pieces = 0;                  // while locked
    double d_mean_offset = 0;
    size_t d_waited = 0;       // symbols, for the clock or then for the lock
    size_t d_out_of_range = 0; // symbols, for which the band's middle has been
    bool d_had_clock = false;
    uint64_t d_told_at = 0;
    receiver_cause d_told = receiver_cause::converging;
};

receiver_cause receiver::impl::cause() const
{
    using cause = receiver_cause;
    const receiver_state now = back.state();
    // Each use comes over a piece after a loss of lock, when no other thread has it.
    const band_edges& spectrum = front.stage().spectrum();
    const cause passing =
        now == receiver_state::holding ? cause::interrupted : cause::converging;
    if (now == receiver_state::locked) {
        return cause::none;
    }
    if (d_out_of_range > time_for_spectrum) {
        return cause::carrier_out_of_range;
    }
    if (!front.view().has_clock) {
        if (front.view().is_silent) {
            return cause::no_signal;
        }
        if (front.view().spectrum_symbols < double{ time_for_spectrum }) {
            return passing;
        }
        if (!spectrum.has_signal()) {
            return cause::no_signal;
        }
    }
    // A lock begins where the noise is 0.17 of the least squared distance. The receiver
    // itself may lose 2 dB, and the fibre's loss as much again.
    const double needed = 2.5 / (0.17 * back.tracker().points().min_distance_squared());
    const auto snr = [&] { return spectrum.snr(front.view().frequency); };
    if (!front.view().has_clock) {
        if (d_waited < blocks_for_clock * front.stage().timing.block_symbols()) {
            return passing;
        }
        // Below 5 dB, the clock itself may be lost in the noise.
        return front.view().band_centre && snr() < 3 ? cause::low_snr : cause::no_clock;
    }
    if (back.loop.has_seen_foreign_symbols()) {
        return cause::other_modulation;
    }
    if (d_waited < time_for_lock + 2 * back.loop.search_symbols()) {
        return passing;
    }
    if (back.tracker().framed) { // whose lock needs 3 dB
        return back.loop.feedback.following() || snr() < 2.5 ? cause::low_snr
                                                             : cause::no_frame;
    }
    const bool noisy =
        std::isnan(snr()) ? back.loop.feedback.following() : snr() < needed;
    return noisy ? cause::low_snr : cause::other_modulation;
}

receiver::receiver(const point_list& constellation,
                   double samp_rate,
                   double symbol_rate,
                   double rolloff,
                   std::optional<double> ps_per_nm,
                   int num_taps,
                   double wavelength,
                   const std::vector<double>& probabilities,
                   double freq_offset)
    : d_impl(std::make_unique<impl>(
          alphabet(constellation, probabilities),
          parameters{
              samp_rate, symbol_rate, rolloff, ps_per_nm.value_or(0), freq_offset, 0.0 },
          num_taps,
          wavelength))
{
    d_impl->find_dispersion(!ps_per_nm);
}

receiver::receiver(const receiver& other) : d_impl(std::make_unique<impl>(*other.d_impl))
{
    set_nthreads(nthreads());
    set_listener({});
    set_frame_listener({});
}

receiver& receiver::operator=(const receiver& other) { return *this = receiver(other); }
receiver::receiver(receiver&& other) noexcept = default;
receiver& receiver::operator=(receiver&& other) noexcept = default;
receiver::~receiver() = default;

size_t receiver::output_count(size_t count) const
{
    return d_impl->front.stage().output_count(count) / back_end::sps +
           d_impl->symbols_held() + 1;
}

size_t receiver::process(const sample* x_in,
                         const sample* y_in,
                         sample* x_out,
                         sample* y_out,
                         size_t count,
                         sample* jones,
                         float* locked)
{
    symbol_sink sink{ x_out, y_out, jones, locked };
    d_impl->process(x_in, y_in, count, sink);
    d_impl->is_empty = d_impl->is_empty && count == 0;
    return sink.written;
}

size_t receiver::flush_count() const
{
    return d_impl->is_empty ? 0 : delay() + d_impl->symbols_held();
}

size_t receiver::flush(sample* x_out, sample* y_out, sample* jones, float* locked)
{
    symbol_sink sink{ x_out, y_out, jones, locked, flush_count() };
    std::array<sample, 16> silence;
    silence.fill(NAN); // which is silence at any DC
    while (sink.written < sink.room) {
        const bool nearly_done = sink.written + silence.size() > sink.room;
        d_impl->process(
            silence.data(), silence.data(), nearly_done ? 1 : silence.size(), sink);
    }
    d_impl->is_empty = true;
    return sink.written;
}

void receiver::set_params(const parameters& params)
{
    require_non_negative("status_interval", params.status_interval);
    const auto for_front = [](const parameters& p) {
        return std::array{
            p.samp_rate, p.symbol_rate, p.rolloff, p.ps_per_nm, p.freq_offset
        };
    };
    if (for_front(params) != for_front(d_impl->params)) {
        d_impl->front = d_impl->new_front(params);
        d_impl->begin_anew();
        d_impl->find_dispersion(d_impl->watch && params.ps_per_nm == ps_per_nm());
    }
    d_impl->params = params;
}

void receiver::set_ps_per_nm(std::optional<double> ps_per_nm)
{
    set(&parameters::ps_per_nm, ps_per_nm.value_or(params().ps_per_nm));
    d_impl->find_dispersion(!ps_per_nm);
}

void receiver::reset()
{
    const std::optional<frame_follower>& frames = d_impl->back.tracker().framed;
    d_impl = d_impl->afresh(frames ? &frames->layout() : nullptr);
}

void receiver::set_frame(const frame& frame) { d_impl = d_impl->afresh(&frame); }

int receiver::frame_position() const
{
    const std::optional<size_t> position = d_impl->back.frame_position();
    return position ? static_cast<int>(*position) : -1;
}

void receiver::set_frame_listener(std::function<void(size_t, uint64_t)> listener)
{
    d_impl->frame_listener = std::move(listener);
}

void receiver::rewind()
{
    d_impl->front.rewind();
    d_impl->opening.emplace(d_impl->back,
                            d_impl->front.stage().reader.delay() - precursor);
}

void receiver::set_training(const std::vector<sample>& x, const std::vector<sample>& y)
{
    if (d_impl->back.tracker().framed && !x.empty()) {
        throw std::invalid_argument("a receiver takes training or a frame, got both: put "
                                    "the training into the frame");
    }
    d_impl->back.tracker().known().set(x, y);
    d_impl->training = { x, y };
}

void receiver::set_nthreads(int n)
{
    require_between("nthreads", n, 1, 256);
    d_impl->team = n > 1 ? std::make_shared<thread_team>(2) : nullptr;
    d_impl->nthreads = n;
}

int receiver::nthreads() const { return d_impl->nthreads; }
void receiver::interrupt() { d_impl->interrupt(); }
void receiver::set_listener(std::function<void(size_t)> listener)
{
    d_impl->listener = std::move(listener);
}
const receiver::parameters& receiver::params() const { return d_impl->params; }
int receiver::num_taps() const
{
    return static_cast<int>(d_impl->back.filters().num_taps);
}
int receiver::delay() const
{
    return static_cast<int>(d_impl->front.stage().reader.delay() / 2 +
                            d_impl->back.delay());
}
receiver_state receiver::state() const { return d_impl->back.state(); }
receiver_cause receiver::cause() const { return d_impl->cause(); }
bool receiver::has_clock() const { return locked() || d_impl->front.view().has_clock; }
int receiver::num_streams() const
{
    return locked() ? static_cast<int>(lit_streams(d_impl->back.lit())) : 0;
}
double receiver::freq_offset() const { return d_impl->freq_offset(); }
double receiver::clock_offset() const { return 1 / d_impl->front.view().period - 1; }
double receiver::snr_db() const { return d_impl->back.snr_db(); }
double receiver::noise_variance() const
{
    return std::pow(d_impl->back.tracker().points().scale(), 2) * d_impl->back.noise();
}
std::vector<sample> receiver::taps() const { return all_taps(d_impl->back.filters()); }
jones_matrix receiver::jones() const { return d_impl->back.jones(); }

double receiver::dgd() const
{
    const band_response response = d_impl->back.response();
    const bool trained =
        d_impl->back.tracker().framed || d_impl->back.tracker().known().matches() > 0;
    const int lag = likeliest_lag(response, trained ? 0 : most_lag);
    return num_streams() == 2 ? differential_delay(response, lag) / symbol_rate() : NAN;
}

double receiver::pdl_db() const
{
    return num_streams() == 2 ? dependent_loss_db(d_impl->back.response()) : NAN;
}

} // namespace gr::poldrift::kernel
