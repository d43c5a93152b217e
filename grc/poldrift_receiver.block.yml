id: poldrift_receiver
label: Coherent Receiver
category: '[Polarization Drift]/Receiver'
flags: [python, cpp]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: poldrift.gray_points('qpsk')
    options:
    - poldrift.gray_points('bpsk')
    - poldrift.gray_points('qpsk')
    - poldrift.gray_points('8psk')
    - poldrift.gray_points('16qam')
    - poldrift.gray_points('64qam')
    - poldrift.gray_points('256qam')
    - None
    option_labels: [BPSK, QPSK, 8-PSK, 16-QAM, 64-QAM, 256-QAM, Constellation Object]
-   id: constellation_object
    label: Object
    dtype: raw
    hide: ${ 'none' if constellation is None else 'all' }
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: symbol_rate
    label: Symbol Rate (Hz)
    dtype: real
    default: samp_rate / 2
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.2'
-   id: ps_per_nm
    label: Dispersion (ps/nm)
    dtype: real
    default: '0.0'
-   id: freq_offset
    label: Offset Hint (Hz)
    dtype: real
    default: '0.0'
    hide: part
-   id: num_taps
    label: Taps per Filter
    dtype: int
    default: '31'
    hide: part
-   id: wavelength
    label: Wavelength (m)
    dtype: real
    default: '1550e-9'
    hide: part
-   id: training_x
    label: Training on x
    dtype: complex_vector
    default: '[]'
    hide: part
-   id: training_y
    label: Training on y
    dtype: complex_vector
    default: '[]'
    hide: part
-   id: probabilities
    label: Probabilities
    dtype: real_vector
    default: '[]'
    hide: part
-   id: frame
    label: Frame
    dtype: raw
    default: None
    hide: ${ 'part' if frame is None else 'none' }
-   id: status
    label: Status Outputs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
    hide: part
-   id: status_interval
    label: Status Interval (s)
    dtype: real
    default: '0.0'
    hide: part
-   id: nthreads
    label: Num. Threads
    dtype: int
    default: '1'
    hide: part

inputs:
-   label: x
    domain: stream
    dtype: complex
-   label: y
    domain: stream
    dtype: complex
-   domain: message
    id: cmd
    optional: true

outputs:
-   label: x
    domain: stream
    dtype: complex
-   label: y
    domain: stream
    dtype: complex
-   label: jones
    domain: stream
    dtype: complex
    vlen: 4
    hide: ${ not status }
-   label: locked
    domain: stream
    dtype: float
    optional: true
    hide: ${ not status }
-   domain: message
    id: status
    optional: true

asserts:
- ${ constellation is not None or constellation_object is not None }
- ${ 0 < 1.199999999 * symbol_rate < samp_rate < 16.000000001 * symbol_rate }
- ${ 0.01 <= rolloff <= 1 }
- ${ status_interval >= 0 }
- ${ 1 <= nthreads <= 256 }
- ${ 3 <= num_taps <= 255 }
- ${ 1e-7 <= wavelength <= 1e-4 }
- ${ len(training_x) == len(training_y) }
- ${ frame is None or len(training_x) == 0 }
- ${ len(training_x) == 0 or len(training_x) >= 16 }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.receiver(
            constellation=${constellation_object if constellation() is None else constellation},
            samp_rate=${samp_rate},
            symbol_rate=${symbol_rate},
            rolloff=${rolloff},
            ps_per_nm=${ps_per_nm},
            num_taps=${num_taps},
            wavelength=${wavelength},
            training=((${training_x}), (${training_y})),
            probabilities=(${probabilities}),
            frame=${frame})
        self.${id}.set_freq_offset(${freq_offset})
        self.${id}.set_status_interval(${status_interval})
        self.${id}.set_nthreads(${nthreads})
    callbacks:
    - poldrift.set_or_log(self.${id}).set_nthreads(${nthreads})
    - poldrift.set_or_log(self.${id}).set_rates(${samp_rate}, ${symbol_rate})
    - poldrift.set_or_log(self.${id}).set_rolloff(${rolloff})
    - poldrift.set_or_log(self.${id}).set_ps_per_nm(${ps_per_nm})
    - poldrift.set_or_log(self.${id}).set_freq_offset(${freq_offset})
    - poldrift.set_or_log(self.${id}).set_status_interval(${status_interval})
    - poldrift.set_or_log(self.${id}).set_training((${training_x}), (${training_y}))

cpp_templates:
    includes: ['#include <gnuradio/poldrift/receiver.h>']
    declarations: poldrift::receiver::sptr ${id};
    make: |-
        <% from gnuradio.poldrift import _cpp_text as cpp %>\
        this->${id} = poldrift::receiver::make(
            ${cpp.constellation(constellation, constellation_object)},
            ${samp_rate},
            ${symbol_rate},
            ${rolloff},
            ${ps_per_nm},
            ${num_taps},
            ${wavelength},
            ${cpp.vector(probabilities, 'double')},
            ${freq_offset});
        % if frame() is not None:
        this->${id}->set_frame(${cpp.frame(frame)});
        % endif
        this->${id}->set_status_interval(${status_interval});
        this->${id}->set_training(${cpp.vector(training_x)}, ${cpp.vector(training_y)});
        this->${id}->set_nthreads(${nthreads});
    callbacks:
    - set_or_log([&](auto& kernel_) { kernel_.set_nthreads(${nthreads}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_rates(${samp_rate}, ${symbol_rate}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_rolloff(${rolloff}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_ps_per_nm(${ps_per_nm}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_freq_offset(${freq_offset}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_status_interval(${status_interval}); })
    - <% from gnuradio.poldrift import _cpp_text as cpp %>set_or_log([&](auto& kernel_) { kernel_.set_training(${cpp.vector(training_x)}, ${cpp.vector(training_y)}); })
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    A whole receiver, blind or on frames: samples from the converters in, soft symbols out. It needs no linewidth, SNR or step size, and finds the signal again after a loss.

    It removes DC, the dispersion, a frequency offset within a tenth of the symbol rate of the hint, the clock's error, and the I/Q skew and imbalance of both ends. It applies the matched filter, equalizes, and follows the phase and the polarization.

    Without a frame or training, each output may be turned by a quadrant, and x and y may be swapped. With no lock, it logs the cause and what to try.

    Input:
        x, y: from the converters, at any power. Tags stay on their own stream, and follow their samples. An rx_time or rx_freq tag ends the lock, and begins a new search.
        cmd: a dict or pair with samp_rate, symbol_rate, rolloff, ps_per_nm, freq_offset or status_interval. A change of any but the last begins a new search.

    Output:
        x, y: soft symbols on the constellation's scale. The tag "lock" marks the first symbol of each lock, and "loss" the first one after it. With a frame, each one's start has the tags "frame_start" and "noise_variance".
        jones, locked: with Status Outputs on, the channel's rotation (row by row), and 1 while locked or else 0. To use locked alone, connect jones to a Null Sink.
        status: a dict at each change of the state or its cause, with state, cause, diagnosis, offset, snr_db, noise_variance, freq_offset, clock_offset, dgd and pdl_db.

    Parameters:
        Constellation: choose a Gray-coded one at unit power, or type a list of points or a variable's id.
        Object: with the choice Constellation Object, the id of that block.
        Sample Rate: of the input, from 1.2 to 16 times the symbol rate.
        Symbol Rate: the nominal one.
        Roll-off: of the root-raised-cosine pulses, from 0.01 to 1.
        Dispersion: that of the link, which is undone. It is positive for standard fibre.
        Offset Hint: the carrier's frequency offset, to within a tenth of the symbol rate.
        Taps per Filter: of the equalizer, at 2 samples per symbol. They must span what is left of the channel's spread.
        Wavelength: at which the dispersion is given.
        Training on x, Training on y: at least 16 known points of the constellation on each stream. Wherever they occur, they resolve the phase ambiguity and which stream is which, and the taps learn from them.
        Probabilities: for a shaped signal, one for each point, with a sum of 1. Leave it empty otherwise.
        Frame: a poldrift.Frame, such as poldrift.Frame.zr400(), or None. With its known symbols the receiver locks at a lower SNR and on any shaping, and its outputs are the sent symbols with no swap or turn.
        Status Outputs: shows the jones and locked ports.
        Status Interval: the status port also gives the estimates this often, in the signal's own time. With 0, it gives only changes.
        Num. Threads: with 2, the front end has a thread of its own while there is a lock. It needs long buffers on both sides, and changes no bit.

file_format: 1
