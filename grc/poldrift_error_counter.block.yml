id: poldrift_error_counter
label: Dual-Polarization Error Counter
category: '[Polarization Drift]/Measurement'
flags: [python, cpp]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: poldrift.gray_points('qpsk')
    options:
    - poldrift.gray_points('bpsk')
    - poldrift.gray_points('qpsk')
    - poldrift.gray_points('8psk')
    - poldrift.gray_points('16qam')
    - poldrift.gray_points('64qam')
    - poldrift.gray_points('256qam')
    - None
    option_labels: [BPSK, QPSK, 8-PSK, 16-QAM, 64-QAM, 256-QAM, Constellation Object]
-   id: constellation_object
    label: Object
    dtype: raw
    hide: ${ 'none' if constellation is None else 'all' }
-   id: max_delay
    label: Max Delay (symbols)
    dtype: int
    default: '4096'
-   id: skip
    label: Skip (symbols)
    dtype: int
    default: '0'
-   id: averaging
    label: Averaging (symbols)
    dtype: real
    default: '1e5'
-   id: mapping
    label: Bit Mapping
    dtype: string
    default: modulator
    options: [modulator, encoder]
    option_labels: [Constellation Modulator, Constellation Encoder]
    hide: part

inputs:
-   label: x
    domain: stream
    dtype: complex
-   label: y
    domain: stream
    dtype: complex
-   label: sent x
    domain: stream
    dtype: complex
-   label: sent y
    domain: stream
    dtype: complex

outputs:
-   label: ber
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ constellation is not None or constellation_object is not None }
- ${ 0 <= max_delay <= 65536 }
- ${ skip >= 0 }
- ${ averaging > 0 }
- ${ mapping in ('modulator', 'encoder') }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.error_counter(
            constellation=${constellation_object if constellation() is None else constellation},
            max_delay=${max_delay},
            skip=${skip},
            averaging=${averaging},
            mapping=${mapping})
    callbacks:
    - poldrift.set_or_log(self.${id}).set_averaging(${averaging})

cpp_templates:
    includes: ['#include <gnuradio/poldrift/error_counter.h>']
    declarations: poldrift::error_counter::sptr ${id};
    make: |-
        <% from gnuradio.poldrift import _cpp_text as cpp %>\
        this->${id} = poldrift::error_counter::make(
            ${cpp.constellation(constellation, constellation_object)},
            ${max_delay},
            ${skip},
            ${averaging},
            ${str(mapping).replace("'", '"')});
    callbacks:
    - set_or_log([&](auto& kernel_) { kernel_.set_averaging(${averaging}); })
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    Compares two received streams with the sent ones, and works out their delay, order, quadrants and gain by itself. A cycle slip is counted apart from errors if a long, clean stretch follows it. A signal that fades, spins or has no lock scores as guesses.

    For the BER with and without slips, SER, EVM, SNR, GMI, and what was left uncounted and why, print poldrift.error_report(self.<id>) from a Python Snippet that runs after the flowgraph stops.

    Input:
        x, y: the received symbols.
        sent x, sent y: the points that were sent, at the constellation's scale. Zeros for a dark polarization.

    Output:
        ber: the recent bit error rate, for a Number Sink. A stream that is not aligned enters it as 0.5.

    Parameters:
        Constellation: choose a Gray-coded one at unit power, or type a list of points or a variable's id.
        Object: with the choice Constellation Object, the id of that block.
        Max Delay: how late or early the received symbols may be.
        Skip: left out at the start, while the receiver settles.
        Averaging: how long the output remembers. The totals never forget.
        Bit Mapping: which block turned the bits into points. The Constellation Modulator applies a Constellation Object's Symbol Map. The Constellation Encoder and Decoder do not. As a variable, "modulator" or "encoder", in double quotes for C++.

file_format: 1
