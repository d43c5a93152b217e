id: poldrift_deframer
label: Deframer
category: '[Polarization Drift]/Receiver'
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
        poldrift.deframer(${frame})

cpp_templates:
    includes: ['#include <gnuradio/poldrift/deframer.h>']
    declarations: poldrift::deframer::sptr ${id};
    make: |-
        <% from gnuradio.poldrift import _cpp_text as cpp %>\
        this->${id} = poldrift::deframer::make(${cpp.frame(frame)});
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    Passes the data symbols of each frame that the receiver has decoded whole, and drops the rest.

    Input:
        x, y: from a Coherent Receiver with the same frame, with its tags.

    Output:
        x, y: data symbols. Each frame's first has the length tag "frame_len", and the tag "frames_lost" with their number if some are missing before it.

    Parameters:
        Frame: a poldrift.Frame, which says which symbols of each frame are known. Give the framer, the receiver and the deframer the same one.

file_format: 1
