id: poldrift_pulse_shaper
label: Pulse Shaper
category: '[Polarization Drift]/Transmitter'
flags: [python, cpp]

parameters:
-   id: sps
    label: Samples per Symbol
    dtype: int
    default: '2'
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.2'
    hide: ${ 'part' if sps == 1 else 'none' }
-   id: gain
    label: Gain
    dtype: real
    default: '1.0'
    hide: part
-   id: padding
    label: Padding (symbols)
    dtype: int
    default: '4096'
    hide: part
-   id: length_key
    label: Length Tag Key
    category: Advanced
    dtype: string
    default: packet_len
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

asserts:
- ${ 1 <= sps <= 64 }
- ${ 0.01 <= rolloff <= 1 }
- ${ 1e-6 <= gain <= 1e6 }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.pulse_shaper(sps=${sps}, rolloff=${rolloff}, gain=${gain})
        self.${id}.set_padding(${padding})
        self.${id}.set_length_key(${length_key})

cpp_templates:
    includes: ['#include <gnuradio/poldrift/pulse_shaper.h>']
    declarations: poldrift::pulse_shaper::sptr ${id};
    make: |-
        <% from gnuradio.poldrift import _cpp_text as cpp %>\
        this->${id} = poldrift::pulse_shaper::make(${sps}, ${rolloff}, ${gain});
        this->${id}->set_padding(${padding});
        this->${id}->set_length_key(${cpp.text(length_key)});
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    This block turns the symbols of two polarizations into a waveform of root-raised-cosine pulses. Use it to send symbols of your own, usually behind a Framer. The Dual-Pol Transmitter has one built in.

    The waveform has the same mean power as the symbols. So a constellation at unit power gives a signal of unit power, which is what poldrift.noise_voltage_from_snr assumes.

    Input:
        x, y: The symbols, one for each pulse.
        cmd: A command that sets padding.

    Output:
        x, y: The waveform. A tag on a symbol moves to the peak of that symbol's pulse. A packet or a burst comes out at once, with its pulses' tails and its padding.

    Parameters:
        Samples per Symbol: The number of samples for each symbol, a whole number from 1 to 64. With 1 there is no pulse, and only the gain is applied.
        Roll-off: The roll-off of the pulses, from 0.01 to 1. The signal's bandwidth is the symbol rate times one plus the roll-off.
        Gain: A factor from 1e-6 to 1e6 that multiplies the output. For points that are not at unit power, give 1 over their RMS.
        Padding: The symbols of silence that follow each packet or burst, to carry it through the filters of the link and the receiver. The default is 4,096. In Python, call set_padding.
        Length Tag Key: The key of the tag that gives a packet's length, so that packets stay whole.

    The manual has an example and the limits in docs/blocks/pulse_shaper.md.

file_format: 1
