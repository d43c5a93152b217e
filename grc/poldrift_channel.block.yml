id: poldrift_channel
label: Polarization Drift Channel
category: '[Polarization Drift]/Channel'
flags: [python, cpp]

parameters:
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: laser_linewidth
    label: Laser Linewidth (Hz)
    dtype: real
    default: '0.05'
-   id: pol_linewidth
    label: Polarization Linewidth (Hz)
    dtype: real
    default: '0.02'
-   id: noise_voltage
    label: Noise Voltage (RMS)
    dtype: real
    default: '0.0'
-   id: freq_offset
    label: Frequency Offset (Hz)
    dtype: real
    default: '0.0'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: random_start
    label: Start
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [Random, Identity]
    hide: part
-   id: truth
    label: Truth Outputs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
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
-   id: cmd
    domain: message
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
    hide: ${ not truth }
-   label: phase
    domain: stream
    dtype: float
    optional: true
    hide: ${ not truth }

asserts:
- ${ samp_rate > 0 }
- ${ 0 <= laser_linewidth <= 1000 * samp_rate }
- ${ 0 <= pol_linewidth <= 1000 * samp_rate }
- ${ 0 <= noise_voltage <= 1e30 }
- ${ abs(freq_offset) <= samp_rate / 2 }
- ${ 0 <= seed < 2**64 }
- ${ 1 <= nthreads <= 256 }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.channel(
            samp_rate=${samp_rate},
            laser_linewidth=${laser_linewidth},
            pol_linewidth=${pol_linewidth},
            noise_voltage=${noise_voltage},
            seed=${seed},
            random_start=${random_start},
            freq_offset=${freq_offset})
        self.${id}.set_nthreads(${nthreads})
    callbacks:
    - poldrift.set_or_log(self.${id}).set_nthreads(${nthreads})
    - poldrift.set_or_log(self.${id}).set_samp_rate(${samp_rate})
    - poldrift.set_or_log(self.${id}).set_laser_linewidth(${laser_linewidth})
    - poldrift.set_or_log(self.${id}).set_pol_linewidth(${pol_linewidth})
    - poldrift.set_or_log(self.${id}).set_noise_voltage(${noise_voltage})
    - poldrift.set_or_log(self.${id}).set_freq_offset(${freq_offset})
    - poldrift.set_or_log(self.${id}).reset(${seed})

cpp_templates:
    includes: ['#include <gnuradio/poldrift/channel.h>']
    declarations: poldrift::channel::sptr ${id};
    make: |-
        this->${id} = poldrift::channel::make(
            ${samp_rate},
            ${laser_linewidth},
            ${pol_linewidth},
            ${noise_voltage},
            ${seed},
            ${random_start},
            ${freq_offset});
        this->${id}->set_nthreads(${nthreads});
    callbacks:
    - set_or_log([&](auto& kernel_) { kernel_.set_nthreads(${nthreads}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_samp_rate(${samp_rate}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_laser_linewidth(${laser_linewidth}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_pol_linewidth(${pol_linewidth}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_noise_voltage(${noise_voltage}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_freq_offset(${freq_offset}); })
    - set_or_log([&](auto& kernel_) { kernel_.reset(${seed}); })
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']
    translations:
        'True': 'true'
        'False': 'false'

documentation: |-
    A fibre between two lasers. At every sample the carrier's phase and the fibre's Jones matrix each take a random step, and white Gaussian noise is added.

        r = exp(i phase) J u + n

    The defaults drift over a few seconds, slowly enough to watch. A real link at 32 GBd has a laser linewidth of 100 kHz to 10 MHz; buried fibre has a polarization linewidth near 60 nHz, and shaken fibre far more.

    Input:
        x, y: the two polarizations. Tags stay on their own stream.
        cmd: a dict or pair with samp_rate, laser_linewidth, pol_linewidth, noise_voltage or freq_offset. Add "offset" to the dict to make the change at that sample.

    Output:
        x, y: what the receiver sees, with no delay.
        jones, phase: with Truth Outputs on, the matrix (row by row) and the phase in radians that each sample saw. To use the phase alone, connect jones to a Null Sink.

    Parameters:
        Sample Rate: that of the streams. The linewidths are relative to it.
        Laser Linewidth: the sum for both lasers.
        Polarization Linewidth: the speed of the drift. The state of polarization decorrelates in 1 / (8 pi linewidth) seconds.
        Noise Voltage: complex RMS per stream, as in Channel Model. poldrift.noise_voltage_from_snr(snr_db) converts.
        Frequency Offset: between the two lasers, within half the sample rate. A positive one moves the spectrum up, and the phase output includes it.
        Seed: the same seed gives the same walk, 0 included. Changing it starts the walk again.
        Start: a uniformly random phase and matrix, or phase 0 and the identity.
        Num. Threads: how many cores share the work; the output is the same for any number. With more than one, the buffers around the block grow to 131072 items, which can add latency.
        Truth Outputs: shows the jones and phase ports.

file_format: 1
