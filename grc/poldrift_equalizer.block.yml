id: poldrift_equalizer
label: Butterfly Equalizer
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
-   id: num_taps
    label: Taps per Filter
    dtype: int
    default: '15'
-   id: sps
    label: Samples per Symbol
    dtype: int
    default: '2'
-   id: step_size
    label: Step Size
    dtype: real
    default: '0.001'
-   id: frozen
    label: Freeze
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
    hide: part
-   id: training_x
    label: Training on x
    dtype: complex_vector
    default: '[]'
    hide: part
-   id: training_y
    label: Training on y
    dtype: complex_vector
    default: '[]'
    hide: part
-   id: probabilities
    label: Probabilities
    dtype: real_vector
    default: '[]'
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
- ${ constellation is not None or constellation_object is not None }
- ${ 1 <= sps <= 16 }
- ${ sps <= num_taps <= 511 }
- ${ 0 <= step_size <= 0.01 }
- ${ len(training_x) == len(training_y) }
- ${ len(training_x) == 0 or len(training_x) >= 16 }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.equalizer(
            constellation=${constellation_object if constellation() is None else constellation},
            num_taps=${num_taps},
            sps=${sps},
            step_size=${step_size},
            probabilities=(${probabilities}))
        self.${id}.set_training((${training_x}), (${training_y}))
        self.${id}.freeze(${frozen})
    callbacks:
    - poldrift.set_or_log(self.${id}).set_step_size(${step_size})
    - freeze(${frozen})
    - poldrift.set_or_log(self.${id}).set_training((${training_x}), (${training_y}))

cpp_templates:
    includes: ['#include <gnuradio/poldrift/equalizer.h>']
    declarations: poldrift::equalizer::sptr ${id};
    make: |-
        <% from gnuradio.poldrift import _cpp_text as cpp %>\
        this->${id} = poldrift::equalizer::make(
            ${cpp.constellation(constellation, constellation_object)},
            ${num_taps},
            ${sps},
            ${step_size},
            ${cpp.vector(probabilities, 'double')});
        this->${id}->set_training(${cpp.vector(training_x)}, ${cpp.vector(training_y)});
        this->${id}->freeze(${frozen});
    callbacks:
    - set_or_log([&](auto& kernel_) { kernel_.set_step_size(${step_size}); })
    - freeze(${frozen})
    - <% from gnuradio.poldrift import _cpp_text as cpp %>set_or_log([&](auto& kernel_) { kernel_.set_training(${cpp.vector(training_x)}, ${cpp.vector(training_y)}); })
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']
    translations:
        'True': 'true'
        'False': 'false'

documentation: |-
    Four adaptive FIR filters that demultiplex the two polarizations and undo differential delay, polarization-dependent loss and timing offset. It starts with the constant-modulus algorithm, moves to radius-directed updates once the eye is open, or to decisions for dense, shaped or real constellations, and separates its outputs if they settle on the same stream.

    It is blind to the carrier's phase: follow it with the Polarization Tracker.

    Input:
        x, y: Samples per Symbol each, at any power, best behind the matched filter. Tags stay on their own stream.

    Output:
        x, y: one sample per symbol, on the constellation's scale, delayed by about half the taps.

    Parameters:
        Constellation: choose a Gray-coded one at unit power, or type a list of points or a variable's id.
        Object: with the choice Constellation Object, the id of that block.
        Taps per Filter: at the input's rate. They must span the channel's spread.
        Samples per Symbol: of the input, from 1 to 16.
        Step Size: larger converges and follows faster, and adds more noise. It holds for any input power.
        Freeze: stops adaptation. Give it the id of a check box to switch while running.
        Training on x, Training on y: at least 16 known points of the constellation on each stream. The taps learn from them wherever they occur. Signals shaped to below 5.75 bits of 64-QAM need them.
        Probabilities: for a shaped signal, one for each point, with a sum of 1. Leave it empty otherwise.

file_format: 1
