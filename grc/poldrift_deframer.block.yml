id: poldrift_deframer
label: Deframer
category: '[Polarization Drift]/Receiver'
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
        poldrift.deframer(${frame})
        self.${id}.set_length_key(${length_key})

cpp_templates:
    includes: ['#include <gnuradio/poldrift/deframer.h>']
    declarations: poldrift::deframer::sptr ${id};
    make: |-
        <% from gnuradio.poldrift import _cpp_text as cpp %>\
        this->${id} = poldrift::deframer::make(${cpp.frame(frame)});
        this->${id}->set_length_key(${cpp.text(length_key)});
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    This block takes your data back out of frames. Put it behind a Coherent Receiver that has the same frame. It removes the training and pilot symbols that the Framer inserted, and passes the data symbols on, usually to a Soft Demapper.

    It passes a frame only if the receiver was locked from the frame's first symbol to its last, and it drops everything else. A decoder behind it therefore always gets whole frames, and a tag tells it when some are missing.

    Input:
        x, y: The outputs of a Coherent Receiver that has the same frame, with their tags.

    Output:
        x, y: The data symbols of each whole frame. The first one has the length tag frame_len. If frames are missing before it, it also has the tag frames_lost, which says how many.

    Parameters:
        Frame: A poldrift.Frame, which says which symbols of each frame are known and so are left out. Give the framer, the receiver and the deframer the same one.
        Length Tag Key: The key of the tag that gives a packet's length, so that packets stay whole.

    The manual has an example and the limits in docs/blocks/deframer.md.

file_format: 1
