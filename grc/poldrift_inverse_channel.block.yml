id: poldrift_inverse_channel
label: Inverse Channel
category: '[Polarization Drift]/Receiver'
flags: [python, cpp]

inputs:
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
-   label: phase
    domain: stream
    dtype: float

outputs:
-   label: x
    domain: stream
    dtype: complex
-   label: y
    domain: stream
    dtype: complex

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.inverse_channel()

cpp_templates:
    includes: ['#include <gnuradio/poldrift/inverse_channel.h>']
    declarations: poldrift::inverse_channel::sptr ${id};
    make: |-
        this->${id} = poldrift::inverse_channel::make();
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    This block is the perfect receiver, against which you can measure real ones. A Polarization Drift tells it the true phase and Jones matrix of every sample, and it undoes them exactly. That leaves the sent signal and the additive noise.

    Turn on the channel's Truth Outputs, and connect its four outputs to this block's four inputs. All four are needed.

    Input:
        x, y: The two polarizations that come out of the channel.
        jones: The Jones matrix that each sample saw in the channel, row by row.
        phase: The phase that each sample saw in the channel, in radians.

    Output:
        x, y: The restored streams, with no delay. Tags on x and y stay on their own stream.

    The manual has an example and the limits in docs/blocks/inverse_channel.md.

file_format: 1
