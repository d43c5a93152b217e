id: poldrift_sop_motion
label: Polarization Motion / Scrambler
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
    dtype: int
    default: '0'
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
- ${ 0 <= seed < 2**64 }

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
            seed=${seed})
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
        this->${id} = poldrift::sop_motion::make(
            ${samp_rate},
            ${pol_linewidth},
            ${speed},
            ${speed_time},
            ${sway},
            ${sway_time},
            ${seed});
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

documentation: |-
    Moves the polarization as a fibre in the field does: by a random walk, a smooth turn and a sway, all at once. "poldrift fit LOG" gives the values that imitate a polarimeter's log.

    With only a Speed, it is a laboratory's polarization scrambler: the state covers the sphere evenly, at a speed with a Rayleigh distribution.

    Input:
        x, y: the two polarizations. Tags stay on their own stream.
        cmd: a dict or pair with samp_rate, pol_linewidth, speed, speed_time, sway or sway_time. Add "offset" to the dict to make the change at that sample. No change makes a jump.

    Output:
        x, y: with no delay.
        jones: with Truth Output on, each sample's matrix, row by row.

    Parameters:
        Sample Rate: that of the streams.
        Polarization Linewidth: the random walk, as in the Polarization Drift Channel.
        Speed: the smooth turn's mean speed on the Poincaré sphere, as data sheets state it.
        Speed Time: how long the turn keeps its axis and its speed.
        Sway: the RMS angle on the sphere between a state and its resting place, up to 1.6.
        Sway Time: how long the sway remembers where it was.
        Seed: the same seed gives the same motion, 0 included. Changing it starts the motion again.
        Truth Output: shows the jones port.

file_format: 1
