// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/kernel/receiver.h>

#include "kernel/core/checks.h"
#include "kernel/core/flush_denormals.h"
#include "kernel/core/noise_curve.h"
#include "kernel/core/thread_team.h"
#include "lock_diagnosis.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace gr::poldrift::kernel {
namespace {

constexpr int64_t symbols_per_diagnosis = 16384;
constexpr size_t longest_hold = size_t{ 1 } << 22;
// While it catches up, a call does up to so many times its usual work. One with no input
// counts as so many symbols. A long one does it all, since one acquisition adds little to
// it.
constexpr size_t catching_up = 5;
constexpr size_t empty_call = 2048;
constexpr size_t long_call = 8192;

size_t checked_num_taps(int num_taps)
{
    require_between("num_taps", num_taps, 3, 255);
    return static_cast<size_t>(num_taps);
}

} // namespace

//! Gives out what the playback has made, at the input's pace, and tells of it.
class receiver::impl
{
public:
    impl(const alphabet& points,
         size_t num_taps,
         const front_settings& given,
         const frame* known)
        : play(points, num_taps, given, known)
    {
    }

    //! With the same settings and listeners, and nothing learnt.
    std::unique_ptr<impl> afresh(const frame* known) const
    {
        auto fresh = std::make_unique<impl>(play.stages.points(),
                                            play.stages.equalizer().filters().num_taps,
                                            play.front.settings(),
                                            known);
        fresh->user = user;
        if (known == nullptr) {
            fresh->play.stages.set_training(user.training[0], user.training[1]);
        } else {
            fresh->user.training = {};
        }
        if (user.hold) {
            fresh->play.set_hold(*user.hold);
        }
        return fresh;
    }

    size_t symbols_in(size_t count) const
    {
        return count == 0 ? empty_call : play.front.output_count(count) / 2 + 1;
    }

    //! The symbols that a call may give out, and work on.
    size_t most_for(size_t count) const
    {
        return symbols_in(count) < long_call ? catching_up * symbols_in(count)
                                             : INT64_MAX;
    }

    //! That have come in, and are not out yet.
    size_t symbols_held() const
    {
        return static_cast<size_t>(
            std::max<int64_t>(play.due_end() - play.queue.next(), 0));
    }

    size_t output_count(size_t count) const
    {
        return std::min((count == 0 ? 0 : symbols_in(count)) + symbols_held(),
                        most_for(count));
    }

    void process(const sample* x, const sample* y, size_t count, symbol_sink& sink)
    {
        const flush_denormals flush;
        // Short slices stay in the cache, but a second thread must see a frame ahead.
        const size_t slice = user.team ? playback::slice : playback::slice / 8;
        auto credit = static_cast<int64_t>(most_for(count) / block_symbols + 2);
        if (now.is_concluding) {
            int64_t all = INT64_MAX;
            now.is_concluding = !work(sink, count > 0 ? all : credit, true);
        }
        size_t done = 0;
        do {
            const size_t part = std::min(count - done, slice);
            play.front.take(x + done, y + done, part);
            done += part;
            if (user.team && part >= 2 * play.front.plan().hop()) {
                work_with_help(sink, credit);
            } else {
                work(sink, credit, false);
            }
        } while (done < count);
        now.is_empty = now.is_empty && count == 0;
        now.is_behind = credit <= 0;
    }

    //! Returns whether it has done all that it can.
    bool work(symbol_sink& sink, int64_t& credit, bool has_ended)
    {
        for (release(sink); credit > 0 || play.is_overdue(); release(sink)) {
            const int64_t newest = play.front.newest();
            const size_t cost = play.advance(has_ended);
            if (cost == 0) {
                release(sink);
                return true;
            }
            credit -= static_cast<int64_t>(cost);
            if (play.front.newest() != newest) {
                now.causes.observe(play, now.state == receiver_state::locked);
            }
            tell(sink.written, play.front.newest() != newest);
        }
        return false;
    }

    receiver_cause cause() const { return now.causes.cause(play, now.state); }

    //! At unit power; NaN with no lock.
    double noise() const
    {
        const finished_block& block = play.queue.leaving();
        if (now.state != receiver_state::locked || block.noise.blocks == 0) {
            return NAN;
        }
        const auto of_stream = [&](size_t lane) {
            const double distance = block.noise.distance[lane];
            return block.lit[lane] *
                   (block.noise.power > 0
                        ? d_curve.noise_behind(distance, play.stages.points())
                        : distance);
        };
        return (of_stream(0) + of_stream(2)) / lit_streams(block.lit);
    }

    struct choices {
        point_list constellation;
        std::vector<double> probabilities;
        double status_interval = 0;
        int nthreads = 1;
        std::optional<size_t> hold;
        std::array<std::vector<sample>, 2> training;
        std::shared_ptr<thread_team> team; // none for one thread
        std::function<void(size_t)> listener;
        std::function<void(size_t, uint64_t)> frame_listener;
    };

    struct progress {
        lock_diagnosis causes;
        receiver_state state = receiver_state::searching; //!< as it was last told
        receiver_cause cause = receiver_cause::converging;
        int64_t told_at = 0;
        bool is_behind = false; //!< with its work
        bool is_concluding = false;
        bool is_empty = true; //!< of samples, since the last flush
    };

    playback play;
    choices user;
    progress now;

private:
    void work_with_help(symbol_sink& sink, int64_t& credit)
    {
        std::atomic<bool> is_over{ false };
        user.team->run([&](size_t member) {
            const flush_denormals flush;
            if (member == 0) {
                work(sink, credit, false);
                is_over = true;
            }
            spin_until([&] {
                play.front.help();
                return is_over.load();
            });
        });
    }

    void release(symbol_sink& sink)
    {
        symbol_queue& queue = play.queue;
        const int64_t end = std::min(play.final_end(), play.due_end());
        while (queue.next() < end && sink.written < sink.room) {
            if (queue.state() != now.state) {
                tell(sink.written, false);
            }
            if (const frame_finder* const frames = play.stages.frames();
                frames != nullptr && user.frame_listener &&
                now.state == receiver_state::locked) {
                const auto [number, place] = std::lldiv(
                    queue.framed_at(), static_cast<int64_t>(frames->layout().length()));
                if (place == 0) {
                    user.frame_listener(sink.written, number);
                }
            }
            queue.release(end, sink);
        }
    }

    //! While no symbol is final, the state is the stages' own, short of a new lock.
    receiver_state state_to_tell() const
    {
        if (play.queue.next() < play.final_end()) {
            return play.queue.state();
        }
        const receiver_state stages = play.stages.told().state;
        const bool goes_on = now.state == receiver_state::locked && !play.awaits_lock();
        return stages == receiver_state::locked && !goes_on ? receiver_state::verifying
                                                            : stages;
    }

    void tell(size_t written, bool time_has_passed)
    {
        const receiver_state before = std::exchange(now.state, state_to_tell());
        const bool has_changed = now.state != before;
        if (!user.listener) {
            return;
        }
        const int64_t symbols = play.front.newest() / 2;
        const double interval = user.status_interval * play.front.settings().symbol_rate;
        const bool is_due =
            interval > 0 && static_cast<double>(symbols - now.told_at) >= interval;
        const bool looks = time_has_passed && symbols % symbols_per_diagnosis == 0;
        if (has_changed || is_due || (looks && cause() != now.cause)) {
            now.cause = cause();
            now.told_at = is_due ? symbols : now.told_at;
            user.listener(written);
        }
    }

    noise_curve d_curve;
};

receiver::receiver(const point_list& constellation,
                   double samp_rate,
                   double symbol_rate,
                   double rolloff,
                   std::optional<double> ps_per_nm,
                   int num_taps,
                   double wavelength,
                   const std::vector<double>& probabilities,
                   double freq_offset)
    : d_impl(std::make_unique<impl>(alphabet(constellation, probabilities),
                                    checked_num_taps(num_taps),
                                    front_settings{ samp_rate,
                                                    symbol_rate,
                                                    rolloff,
                                                    ps_per_nm.value_or(0),
                                                    wavelength,
                                                    freq_offset,
                                                    !ps_per_nm },
                                    nullptr))
{
    d_impl->user.constellation = constellation;
    d_impl->user.probabilities = probabilities;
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

size_t receiver::output_count(size_t count) const { return d_impl->output_count(count); }

size_t receiver::process(const sample* x_in,
                         const sample* y_in,
                         sample* x_out,
                         sample* y_out,
                         size_t count,
                         sample* jones,
                         float* locked)
{
    symbol_sink sink{ x_out, y_out, jones, locked, output_count(count) };
    d_impl->process(x_in, y_in, count, sink);
    return sink.written;
}

size_t receiver::flush_count() const
{
    return d_impl->now.is_empty ? 0 : delay() + held();
}

size_t receiver::flush(sample* x_out, sample* y_out, sample* jones, float* locked)
{
    const flush_denormals flush;
    playback& play = d_impl->play;
    symbol_sink sink{ x_out, y_out, jones, locked, flush_count() };
    const int64_t end = play.queue.next() + static_cast<int64_t>(sink.room);
    std::array<sample, 64> silence;
    silence.fill(NAN); // which is silence at any DC
    int64_t credit = INT64_MAX;
    while (play.due_end() < end) {
        play.front.take(
            silence.data(),
            silence.data(),
            play.due_end() + int64_t{ silence.size() } > end ? 1 : silence.size());
        d_impl->work(sink, credit, false);
    }
    d_impl->work(sink, credit, true);
    d_impl->now.is_empty = true;
    return sink.written;
}

receiver::parameters receiver::params() const
{
    const front_settings& front = d_impl->play.front.settings();
    return { front.samp_rate, front.symbol_rate, front.rolloff,
             front.ps_per_nm, front.freq_offset, d_impl->user.status_interval };
}

void receiver::set_params(const parameters& params)
{
    require_non_negative("status_interval", params.status_interval);
    const front_settings& now = d_impl->play.front.settings();
    d_impl->play.change({ params.samp_rate,
                          params.symbol_rate,
                          params.rolloff,
                          params.ps_per_nm,
                          now.wavelength,
                          params.freq_offset,
                          now.finds_dispersion && params.ps_per_nm == now.ps_per_nm });
    d_impl->user.status_interval = params.status_interval;
}

void receiver::set_ps_per_nm(std::optional<double> ps_per_nm)
{
    front_settings changed = d_impl->play.front.settings();
    changed.ps_per_nm = ps_per_nm.value_or(changed.ps_per_nm);
    changed.finds_dispersion = !ps_per_nm;
    d_impl->play.change(changed);
}

void receiver::reset()
{
    const frame_finder* const frames = d_impl->play.stages.frames();
    d_impl = d_impl->afresh(frames != nullptr ? &frames->layout() : nullptr);
}

void receiver::set_frame(const frame& frame) { d_impl = d_impl->afresh(&frame); }

void receiver::set_training(const std::vector<sample>& x, const std::vector<sample>& y)
{
    d_impl->play.stages.set_training(x, y);
    d_impl->user.training = { x, y };
}

void receiver::set_hold(size_t symbols)
{
    require_at_most("the symbols to hold", static_cast<double>(symbols), longest_hold);
    d_impl->play.set_hold(symbols);
    d_impl->user.hold = symbols;
}

void receiver::set_nthreads(int n)
{
    require_between("nthreads", n, 1, 256);
    d_impl->user.team = n > 1 ? std::make_shared<thread_team>(2) : nullptr;
    d_impl->user.nthreads = n;
}

void receiver::set_listener(std::function<void(size_t)> listener)
{
    d_impl->user.listener = std::move(listener);
}

void receiver::set_frame_listener(std::function<void(size_t, uint64_t)> listener)
{
    d_impl->user.frame_listener = std::move(listener);
}

void receiver::rewind()
{
    d_impl->play.rewind();
    d_impl->now.state = std::min(d_impl->now.state, receiver_state::verifying);
    d_impl->now.told_at = 0;
}

bool receiver::can_catch_up() const
{
    const playback& play = d_impl->play;
    return d_impl->now.is_behind || d_impl->now.is_concluding ||
           play.queue.next() < std::min(play.final_end(), play.due_end());
}

void receiver::conclude() { d_impl->now.is_concluding = hold() > 0; }
uint64_t receiver::symbols_missed() const { return d_impl->play.queue.missed(); }
void receiver::interrupt() { d_impl->play.front.interrupt(); }
int receiver::nthreads() const { return d_impl->user.nthreads; }
size_t receiver::hold() const { return d_impl->play.hold(); }
size_t receiver::held() const { return d_impl->symbols_held(); }
int receiver::delay() const { return static_cast<int>(d_impl->play.delay()); }
receiver_state receiver::state() const { return d_impl->now.state; }
receiver_cause receiver::cause() const { return d_impl->cause(); }
bool receiver::has_clock() const
{
    return locked() || d_impl->play.front.report().has_clock;
}
double receiver::freq_offset() const { return d_impl->play.frequency() * symbol_rate(); }
double receiver::clock_offset() const
{
    return 1 / d_impl->play.front.reader().period() - 1;
}
int receiver::num_taps() const
{
    return static_cast<int>(d_impl->play.stages.equalizer().filters().num_taps);
}
jones_matrix receiver::jones() const { return d_impl->play.queue.jones(); }

int receiver::num_streams() const
{
    return locked() ? static_cast<int>(lit_streams(d_impl->play.queue.leaving().lit)) : 0;
}

int receiver::frame_position() const
{
    const frame_finder* const frames = d_impl->play.stages.frames();
    return frames != nullptr && locked()
               ? static_cast<int>(d_impl->play.queue.framed_at() %
                                  static_cast<int64_t>(frames->layout().length()))
               : -1;
}

double receiver::input_position() const
{
    const front_stage& front = d_impl->play.front;
    return d_impl->play.queue.next_sample(front.plan().ratio * front.reader().period());
}

double receiver::snr_db() const
{
    const double with_noise = d_impl->play.queue.leaving().noise.power;
    return 10 * std::log10((with_noise > 0 ? with_noise - d_impl->noise() : 1) /
                           d_impl->noise());
}

double receiver::noise_variance() const
{
    return std::pow(d_impl->play.stages.points().scale(), 2) * d_impl->noise();
}

std::vector<sample> receiver::taps() const
{
    butterfly filters = d_impl->play.stages.equalizer().filters();
    if (d_impl->play.stages.direction() < 0) {
        reverse_taps(filters);
    }
    return all_taps(filters);
}

double receiver::dgd() const
{
    const row& stages = d_impl->play.stages;
    const band_response response = stages.response();
    const int lag = likeliest_lag(
        response,
        stages.found().is_hopeful ? 0 : most_lag); // known symbols have fixed it
    return num_streams() == 2 ? differential_delay(response, lag) / symbol_rate() : NAN;
}

double receiver::pdl_db() const
{
    return num_streams() == 2 ? dependent_loss_db(d_impl->play.stages.response()) : NAN;
}

receiver::saved_state receiver::save() const
{
    const row& stages = d_impl->play.stages;
    const front_settings& front = d_impl->play.front.settings();
    archive state;
    state(d_impl->play, d_impl->now);
    return { d_impl->user.constellation,
             d_impl->user.probabilities,
             params(),
             front.wavelength,
             front.finds_dispersion,
             num_taps(),
             nthreads(),
             d_impl->user.hold,
             d_impl->user.training,
             stages.frames() != nullptr ? std::optional(stages.frames()->layout())
                                        : std::nullopt,
             state.saved() };
}

receiver::receiver(const saved_state& saved)
    : receiver(saved.constellation,
               saved.params.samp_rate,
               saved.params.symbol_rate,
               saved.params.rolloff,
               saved.params.ps_per_nm,
               saved.num_taps,
               saved.wavelength,
               saved.probabilities,
               saved.params.freq_offset)
{
    if (saved.finds_dispersion) {
        set_ps_per_nm(std::nullopt);
    }
    set_status_interval(saved.params.status_interval);
    set_nthreads(saved.nthreads);
    set_training(saved.training[0], saved.training[1]);
    if (saved.known) {
        set_frame(*saved.known);
    }
    d_impl->user.hold = saved.hold;
    archive state(saved.working);
    state(d_impl->play, d_impl->now);
    state.finish();
}

} // namespace gr::poldrift::kernel
