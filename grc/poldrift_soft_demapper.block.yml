id: poldrift_soft_demapper
label: Soft Demapper
category: '[Polarization Drift]/Receiver'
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
-   id: noise_given
    label: Noise
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [From the Receiver, Given]
-   id: noise_variance
    label: Noise Variance
    dtype: real
    default: '0.1'
    hide: ${ 'none' if noise_given else 'all' }
-   id: probabilities
    label: Probabilities
    dtype: real_vector
    default: '[]'
    hide: part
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
-   domain: message
    id: status
    optional: true

outputs:
-   label: x
    domain: stream
    dtype: float
-   label: y
    domain: stream
    dtype: float

asserts:
- ${ constellation is not None or constellation_object is not None }
- ${ noise_variance > 0 }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.soft_demapper(
            constellation=${constellation_object if constellation() is None else constellation},
            noise_variance=${noise_variance} if (${noise_given}) else None,
            probabilities=(${probabilities}),
            mapping=${mapping})
    callbacks:
    - poldrift.set_or_log(self.${id}).set_noise_variance(${noise_variance} if (${noise_given}) else None)

cpp_templates:
    includes: ['#include <gnuradio/poldrift/soft_demapper.h>']
    declarations: poldrift::soft_demapper::sptr ${id};
    make: |-
        <% from gnuradio.poldrift import _cpp_text as cpp %>\
        this->${id} = poldrift::soft_demapper::make(
            ${cpp.constellation(constellation, constellation_object)},
            ${cpp.optional(noise_variance, noise_given)},
            ${cpp.vector(probabilities, 'double')},
            ${str(mapping).replace("'", '"')});
    callbacks:
    - <% from gnuradio.poldrift import _cpp_text as cpp %>set_or_log([&](auto& kernel_) { kernel_.set_noise_variance(${cpp.optional(noise_variance, noise_given)}); })
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    Turns soft symbols into soft bits for a decoder: exact log-likelihood ratios, positive for a 1, with the most significant bit first.

    Input:
        x, y: soft symbols. A receiver on frames tags them with its noise variance.
        status: for a blind receiver, connect its status port here, and give it a Status Interval.

    Output:
        x, y: the soft bits of each stream. They are zeros until the noise is known.

    Parameters:
        Constellation: choose a Gray-coded one at unit power, or type a list of points or a variable's id. A point's bits are its index.
        Object: with the choice Constellation Object, the id of that block.
        Noise: whether its variance comes from the receiver, or is given here.
        Noise Variance: the noise's power in a symbol, on the constellation's scale.
        Probabilities: for a shaped signal, one for each point, with a sum of 1. Leave it empty otherwise.
        Bit Mapping: for a Constellation Object, whether its bits went through the Constellation Modulator or the Encoder.

file_format: 1
