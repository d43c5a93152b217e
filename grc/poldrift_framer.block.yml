id: poldrift_framer
label: Framer
category: '[Polarization Drift]/Transmitter'
flags: [python, cpp]

parameters:
-   id: frame
    label: Frame
    dtype: raw
    default: poldrift.Frame.zr400()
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
        self.${id}.set_length_key(${length_key})

cpp_templates:
    includes: ['#include <gnuradio/poldrift/framer.h>']
    declarations: poldrift::framer::sptr ${id};
    make: |-
        <% from gnuradio.poldrift import _cpp_text as cpp %>\
        this->${id} = poldrift::framer::make(${cpp.frame(frame)});
        this->${id}->set_length_key(${cpp.text(length_key)});
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    This block prepares your own data for a receiver that works on frames. A frame is a fixed number of symbols, some of which the receiver knows in advance: a run of training symbols, and pilots spread among the data. The block inserts those known symbols among your data symbols.

    With them, the receiver can tell x from y, fix the carrier's phase, and give your data back in its order. Put the Framer before a Pulse Shaper, and give the same frame to the Coherent Receiver and the Deframer.

    Input:
        x, y: Your data symbols, as points of the constellation. Scramble the bits that they carry, because the receiver finds its symbol clock from symbols that change.

    Output:
        x, y: The frames, one after another with no gap, for the Pulse Shaper.

    Parameters:
        Frame: A poldrift.Frame, which says which symbols of each frame are known and what they are. Give the framer, the receiver and the deframer the same one.
        Length Tag Key: The key of the tag that gives a packet's length, so that packets stay whole.

    The manual has an example and the limits in docs/blocks/framer.md.

file_format: 1
