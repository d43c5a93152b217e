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

inputs:
-   label: x
    domain: stream
    dtype: complex
-   label: y
    domain: stream
    dtype: complex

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

cpp_templates:
    includes: ['#include <gnuradio/poldrift/pulse_shaper.h>']
    declarations: poldrift::pulse_shaper::sptr ${id};
    make: |-
        <% from gnuradio.poldrift import _cpp_text as cpp %>\
        this->${id} = poldrift::pulse_shaper::make(${sps}, ${rolloff}, ${gain});
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    Turns the symbols of two polarizations into root-raised-cosine pulses, at the symbols' own power.

    Input:
        x, y: the symbols, one for each pulse.

    Output:
        x, y: their pulses. A tag goes to the peak of its symbol's pulse.

    Parameters:
        Samples per Symbol: from 1 to 64. With 1 there is no pulse.
        Roll-off: of the pulses, from 0.01 to 1.
        Gain: multiplies the output, for points that are not at unit power.

file_format: 1
