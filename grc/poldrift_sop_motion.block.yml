id: poldrift_sop_motion
label: Motion / Scrambler
category: '[Polarization Drift]/Channel'
flags: [python, cpp]

parameters:
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: pol_linewidth
    label: Polarization Linewidth (Hz)
    dtype: real
    default: '0.0'
-   id: speed
    label: Speed (rad/s)
    dtype: real
    default: '1.0'
-   id: speed_time
    label: Speed Time (s)
    dtype: real
    default: '1.0'
-   id: sway
    label: Sway (rad RMS)
    dtype: real
    default: '0.0'
-   id: sway_time
    label: Sway Time (s)
    dtype: real
    default: '1.0'
-   id: seed
    label: Seed
    dtype: raw
    default: None
-   id: frequencies
    label: Frequencies (Hz)
    category: Spectrum
    dtype: real_vector
    default: '[]'
    hide: part
-   id: widths
    label: Widths (Hz)
    category: Spectrum
    dtype: real_vector
    default: '[]'
    hide: part
-   id: angles
    label: Angles (rad RMS)
    category: Spectrum
    dtype: real_vector
    default: '[]'
    hide: part
-   id: bursts
    label: Bursts
    category: Spectrum
    dtype: real_vector
    default: '[]'
    hide: part
-   id: burst_time
    label: Burst Time (s)
    category: Spectrum
    dtype: real
    default: '1.0'
    hide: part
-   id: truth
    label: Truth Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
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

asserts:
- ${ samp_rate > 0 }
- ${ 0 <= pol_linewidth <= 1000 * samp_rate }
- ${ speed >= 0 }
- ${ speed_time > 0 }
- ${ 0 <= sway <= 1.6 }
- ${ sway_time > 0 }
- ${ len(frequencies) == len(widths) == len(angles) }
- ${ burst_time > 0 }
- ${ seed is None or 0 <= seed < 2**64 }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.sop_motion(
            samp_rate=${samp_rate},
            pol_linewidth=${pol_linewidth},
            speed=${speed},
            speed_time=${speed_time},
            sway=${sway},
            sway_time=${sway_time},
            seed=${seed},
            frequencies=(${frequencies}),
            widths=(${widths}),
            angles=(${angles}),
            bursts=(${bursts}),
            burst_time=${burst_time})
    callbacks:
    - poldrift.set_or_log(self.${id}).set_samp_rate(${samp_rate})
    - poldrift.set_or_log(self.${id}).set_pol_linewidth(${pol_linewidth})
    - poldrift.set_or_log(self.${id}).set_speed(${speed})
    - poldrift.set_or_log(self.${id}).set_speed_time(${speed_time})
    - poldrift.set_or_log(self.${id}).set_sway(${sway})
    - poldrift.set_or_log(self.${id}).set_sway_time(${sway_time})
    - poldrift.set_or_log(self.${id}).reset(${seed})

cpp_templates:
    includes: ['#include <gnuradio/poldrift/sop_motion.h>']
    declarations: poldrift::sop_motion::sptr ${id};
    make: |-
        <% from gnuradio.poldrift import _cpp_text as cpp %>\
        this->${id} = poldrift::sop_motion::make(
            ${samp_rate},
            ${pol_linewidth},
            ${speed},
            ${speed_time},
            ${sway},
            ${sway_time},
            ${seed},
            ${cpp.vector(frequencies, 'double')},
            ${cpp.vector(widths, 'double')},
            ${cpp.vector(angles, 'double')},
            ${cpp.vector(bursts, 'double')},
            ${burst_time});
    callbacks:
    - set_or_log([&](auto& kernel_) { kernel_.set_samp_rate(${samp_rate}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_pol_linewidth(${pol_linewidth}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_speed(${speed}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_speed_time(${speed_time}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_sway(${sway}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_sway_time(${sway_time}); })
    - set_or_log([&](auto& kernel_) { kernel_.reset(${seed}); })
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']
    translations:
        'None': 'std::nullopt'

documentation: |-
    This block moves the state of polarization (SOP) as a fibre in the field does. It combines three motions: a random walk, a smooth turn whose axis and speed slowly change, and a sway about a resting place, like that of a cable in the wind. It can add a spectrum of any shape, with resonances, tones and bursts. The command poldrift fit LOG finds the values that imitate a polarimeter's log.

    If you set only a speed, the block is a laboratory's polarization scrambler. The state then covers the Poincaré sphere evenly, and its speed has a Rayleigh distribution.

    Input:
        x, y: The two polarizations.
        cmd: A dict or a pair that sets samp_rate, pol_linewidth, speed, speed_time, sway or sway_time. Add the key offset to a dict to make the change at exactly that sample. No change makes the state jump.

    Output:
        x, y: The rotated streams, with no delay. Tags stay on their own stream.
        jones: The Jones matrix that each sample saw, row by row. This port is optional, and Truth Output shows it.

    Parameters:
        Sample Rate: The rate of the streams in Hz, above 0.
        Polarization Linewidth: The speed of the random walk in Hz, as in the Polarization Drift. It goes from 0 to 1000 times the sample rate.
        Speed: The mean speed of the smooth turn in rad/s on the Poincaré sphere, as scramblers' data sheets state it. It may be up to 100 rad per sample.
        Speed Time: The turn's correlation time in seconds, which says how long it keeps its axis and its speed. It may be any positive number.
        Sway: The RMS angle on the sphere between a state and its resting place, from 0 to 1.6 rad.
        Sway Time: The sway's correlation time in seconds, which says how long it remembers where it was. It may be any positive number.
        Seed: A whole number from 0 to 2⁶⁴ − 1, which always gives the same motion. With None, each run draws a fresh one, which seed() returns. Changing it starts the motion again.
        Frequencies: The centres in Hz of up to 256 bands, which make up a spectrum.
        Widths: Each band's width at half its power, in Hz. A narrow band is a resonance, and one of width 0 is a tone.
        Angles: The RMS angle on the sphere by which each band moves a state, up to 100 rad.
        Bursts: Up to 256 gains, from 1e-6 to 1e6, that multiply the speed of all bands but the tones. A slow Gaussian process chooses among them: they are for its levels from −4 to 4 standard deviations, evenly spaced. So [1, 1, 1, 1, 50] is calm for 98% of the time.
        Burst Time: The correlation time of that process in seconds, which is about how long a burst lasts.
        Truth Output: This shows the jones port, which gives the true matrix at each sample.

    The manual has an example and the limits in docs/blocks/sop_motion.md.

file_format: 1
