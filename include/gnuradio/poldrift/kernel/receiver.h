// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/poldrift/api.h>
#include <gnuradio/poldrift/kernel/frame.h>
#include <gnuradio/poldrift/kernel/receiver_status.h>
#include <gnuradio/poldrift/kernel/types.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::poldrift::kernel {

//! A whole coherent receiver, blind or on frames: x and y from the converters in, soft
//! symbols out.
//!
//! Behind a front_end, it equalizes, tracks the phase and the polarization, and corrects
//! the transmitter's I/Q skew and imbalance. Its steps tune themselves. The input may
//! have any power, and the symbols are on the constellation's scale.
class POLDRIFT_API receiver
{
public:
    static constexpr int default_num_taps = 31;

    struct parameters {
        double samp_rate;
        double symbol_rate;
        double rolloff;
        double ps_per_nm;
        double freq_offset;
        double status_interval;
    };

    //! Python also takes training, a pair (x, y) for set_training(), or a frame for
    //! set_frame().
    //!
    //! \param constellation  The points; in Python, a digital.constellation too.
    //! \param samp_rate      In Hz, from 1.2 to 16 times the symbol rate.
    //! \param symbol_rate    In Hz. The true rate may differ by 200 ppm.
    //! \param rolloff        Of the root-raised-cosine pulses, from 0.01 to 1.
    //! \param ps_per_nm      The link's dispersion, which is undone: positive for
    //!                       standard fibre. With None it is found, and delay() changes.
    //! \param num_taps       In each of the equalizer's four filters, at 2 samples per
    //!                       symbol: from 3 to 255.
    //! \param wavelength     In metres, from 1e-7 to 1e-4.
    //! \param probabilities  For shaped signals: one for each point, with a sum of 1.
    //! \param freq_offset    A hint, in Hz: the carrier is sought within a tenth of the
    //!                       symbol rate of it. The band must lie within the sampled one.
    receiver(const point_list& constellation,
             double samp_rate,
             double symbol_rate,
             double rolloff = 0.2,
             std::optional<double> ps_per_nm = std::nullopt,
             int num_taps = default_num_taps,
             double wavelength = 1550e-9,
             const std::vector<double>& probabilities = {},
             double freq_offset = 0.0);
    //! All that is needed to go on bit for bit.
    struct saved_state {
        point_list constellation;
        std::vector<double> probabilities;
        parameters params;
        double wavelength;
        bool finds_dispersion;
        int num_taps;
        int nthreads;
        std::optional<size_t> hold;
        std::array<std::vector<sample>, 2> training;
        std::optional<frame> known;
        std::string working; //!< what the stages have learnt, and the samples inside
    };
    saved_state save() const;
    explicit receiver(const saved_state& saved);

    //! A copy goes on bit for bit, with threads of its own and no listeners.
    receiver(const receiver& other);
    receiver& operator=(const receiver& other);
    receiver(receiver&& other) noexcept;
    receiver& operator=(receiver&& other) noexcept;
    ~receiver();

    //! The most that the next process() can write for \p count samples.
    size_t output_count(size_t count) const;

    //! Returns the number of symbols written, which keeps pace with the input. The
    //! outputs must not overlap the inputs. Where given, \p jones (4 values per symbol,
    //! row-major) receives jones() for each symbol, with a sign that does not jump, and
    //! \p locked 1 or 0.
    size_t process(const sample* x_in,
                   const sample* y_in,
                   sample* x_out,
                   sample* y_out,
                   size_t count,
                   sample* jones = nullptr,
                   float* locked = nullptr);

    //! While there is no lock, the output waits for up to so many \p symbols, 4,194,304
    //! at most. Once there is one, the receiver goes back and decodes them, as far as
    //! their signal reaches.
    void set_hold(size_t symbols);
    //! That limit. It is 0 unless set. With a frame it is 65,536, or more if the search
    //! needs that.
    size_t hold() const;
    //! The symbols by which the output has fallen behind the input's pace. Each call of
    //! process() catches up on some of those that need not wait, even with no samples.
    size_t held() const;
    //! Whether such a call has anything to do.
    bool can_catch_up() const;
    //! Tells that no more samples are coming for now. The next calls then decode what is
    //! held as well as they can.
    void conclude();
    //! How many symbols have come out with no lock, although they had a symbol clock.
    uint64_t symbols_missed() const;
    //! The input sample at the centre of the next output symbol, counted from the first,
    //! give or take where the taps settle.
    double input_position() const;

    //! How many symbols flush() writes.
    size_t flush_count() const;
    //! Gives the symbols that are still inside, by feeding silence. With them, the output
    //! has delay() symbols more than the input had.
    size_t
    flush(sample* x_out, sample* y_out, sample* jones = nullptr, float* locked = nullptr);

    //! Tells that the next sample does not go on from the last, as after lost samples or
    //! a new tuning. When it comes out, the lock ends, and a new search begins.
    void interrupt();
    //! Forgets all that was learnt, and the symbols inside. The settings and the training
    //! stay.
    void reset();

    //! Changes all at once. Any change but that of status_interval builds a new front
    //! end, which allocates. That ends the lock, drops the symbols inside, and may change
    //! delay().
    void set_params(const parameters& params);
    parameters params() const;
    //! Changes \p samp_rate and \p symbol_rate together, and begins a new search.
    void set_rates(double samp_rate, double symbol_rate)
    {
        parameters changed = params();
        changed.samp_rate = samp_rate;
        changed.symbol_rate = symbol_rate;
        set_params(changed);
    }
    //! A change begins a new search.
    void set_samp_rate(double samp_rate) { set_rates(samp_rate, symbol_rate()); }
    //! A change begins a new search.
    void set_symbol_rate(double symbol_rate) { set_rates(samp_rate(), symbol_rate); }
    //! A change begins a new search.
    void set_rolloff(double rolloff) { set(&parameters::rolloff, rolloff); }
    //! A change begins a new search.
    void set_ps_per_nm(std::optional<double> ps_per_nm);
    //! Gives another hint, \p freq_offset in Hz. A change begins a new search.
    void set_freq_offset(double freq_offset)
    {
        set(&parameters::freq_offset, freq_offset);
    }
    //! The block's status port gives the estimates every \p status_interval seconds of
    //! the signal, or never for 0.
    void set_status_interval(double status_interval)
    {
        set(&parameters::status_interval, status_interval);
    }
    //! With \p n from 2 to 256, the front end's filter gets a thread of its own while
    //! there is a lock, in calls of a few thousand symbols or more. It changes no bit.
    void set_nthreads(int n);
    //! As it was set. No more than two are used.
    int nthreads() const;
    //! process() calls it at each change of state() or cause(), and at each
    //! status_interval, with the number of symbols that it has written in this call.
    //! With threads, no listener may throw.
    void set_listener(std::function<void(size_t)> listener);

    //! Names known symbols: at least 16 points of the constellation on each of \p x and
    //! \p y. Wherever they occur, they resolve the phase ambiguity and which stream is
    //! which, and the taps learn from them. Zeros alone mark a dark polarization, and
    //! empty lists remove them.
    void set_training(const std::vector<sample>& x, const std::vector<sample>& y);

    //! Takes a \p frame, and starts afresh on its known symbols. The outputs are then the
    //! sent symbols at one delay, with no swap, turn or conjugation. It replaces any
    //! training.
    void set_frame(const frame& frame);
    //! The place of the next output symbol in its frame; -1 unless it is locked to
    //! frames.
    int frame_position() const;
    //! While locked to frames, process() calls it at each one's start, with the number of
    //! symbols that it has written in this call, and the frame's number.
    void set_frame_listener(std::function<void(size_t, uint64_t)> listener);

    double samp_rate() const { return params().samp_rate; }
    double symbol_rate() const { return params().symbol_rate; }
    double rolloff() const { return params().rolloff; }
    double ps_per_nm() const { return params().ps_per_nm; }
    //! In seconds, between the estimates on the block's status port: 0 unless set.
    double status_interval() const { return params().status_interval; }
    int num_taps() const;
    //! In symbols: the one at the first input sample comes out at this index, give or
    //! take where the taps settle.
    int delay() const;

    //! One of searching, starting, verifying, locked and holding. Python gets the name.
    receiver_state state() const;
    //! Why there is no lock: converging, interrupted, no_signal, no_clock,
    //! carrier_out_of_range, other_modulation, low_snr or no_frame; or none. Python gets
    //! the name.
    receiver_cause cause() const;
    //! The cause in a sentence, with what to try.
    std::string diagnosis() const { return advice_for(cause()); }
    //! Whether the outputs are the sender's symbols, at a bit error rate of about 4e-2 or
    //! less. That needs a clock, a carrier in the band's middle, and errors that look
    //! like noise. One stream may be dark. With a frame, it is whether the known symbols
    //! arrive, at an SNR of 3 dB or more.
    bool locked() const { return state() == receiver_state::locked; }
    //! How many streams it decodes: 2, or 1 if a polarization is dark, or 0 with no lock.
    int num_streams() const;
    //! Whether the front end has the symbol clock, which comes before a lock.
    bool has_clock() const;
    //! The carrier's offset, in Hz. While locked, it is the mean over 32,000 symbols.
    double freq_offset() const;
    //! The true symbol rate over symbol_rate(), less 1: 2e-5 if symbols come 20 ppm fast.
    double clock_offset() const;
    //! Es/N0 of the last 16,000 soft symbols or so, in dB, with the mean of both streams'
    //! noise. Wrong decisions do not flatter it. NaN with no lock.
    double snr_db() const;
    //! The same noise's power, on the constellation's scale, as soft bits need it.
    double noise_variance() const;
    //! The channel's differential group delay near the carrier, in seconds. NaN unless
    //! two streams are locked.
    double dgd() const;
    //! The channel's polarization-dependent loss near the carrier, with any difference
    //! between the converters' gains. NaN unless two streams are locked.
    double pdl_db() const;
    //! The equalizer's four filters, laid out as equalizer's taps() are.
    std::vector<sample> taps() const;
    //! The channel's rotation at the carrier's frequency, from the outputs to the inputs:
    //! unitary, with a determinant of 1. It is that of the taps and the tracker together.
    jones_matrix jones() const;

    //! Makes ready for the same recording again, from its first sample, and keeps all
    //! that was learnt. It then holds up to 16,384 symbols until it has a lock, so that
    //! they are decoded too.
    void rewind();

private:
    void set(double parameters::* field, double value)
    {
        parameters changed = params();
        changed.*field = value;
        set_params(changed);
    }

    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::poldrift::kernel
