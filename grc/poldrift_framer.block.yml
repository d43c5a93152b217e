id: poldrift_framer
label: Framer
category: '[Polarization Drift]/Transmitter'
flags: [python, cpp]

parameters:
-   id: frame
    label: Frame
    dtype: raw
    default: poldrift.Frame.zr400()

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
- ${ frame.length > 0 }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.framer(${frame})

cpp_templates:
    includes: ['#include <gnuradio/poldrift/framer.h>']
    declarations: poldrift::framer::sptr ${id};
    make: |-
        <% from gnuradio.poldrift import _cpp_text as cpp %>\
        this->${id} = poldrift::framer::make(${cpp.frame(frame)});
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    Puts a frame's training and pilots among your data symbols, so that the receiver can give them back in their order.

    Input:
        x, y: data symbols. Scramble the bits behind them, since the receiver's clock needs symbols that change.

    Output:
        x, y: frames, for the Pulse Shaper.

    Parameters:
        Frame: a poldrift.Frame, which says which symbols of each frame are known. Give the framer, the receiver and the deframer the same one.

file_format: 1
