id: poldrift_transmitter
label: Dual-Polarization Transmitter
category: '[Polarization Drift]/Transmitter'
flags: [python]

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
-   id: sps
    label: Samples per Symbol
    dtype: int
    default: '2'
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.2'
    hide: ${ 'part' if sps == 1 else 'none' }
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: probabilities
    label: Probabilities
    dtype: real_vector
    default: '[]'
    hide: part
-   id: frame
    label: Frame
    dtype: raw
    default: None
    hide: ${ 'part' if frame is None else 'none' }
-   id: tx_linewidth
    label: Laser Linewidth (Hz)
    dtype: real
    default: '0.0'
    hide: ${ 'none' if tx_linewidth else 'part' }
-   id: neighbours
    label: Neighbours per Side
    dtype: int
    default: '0'
    hide: ${ 'none' if neighbours else 'part' }
-   id: channel_spacing
    label: Channel Spacing (Hz)
    dtype: real
    default: 50e9
    hide: ${ 'none' if neighbours else 'all' }
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: '0.0'
    hide: ${ 'none' if tx_linewidth or neighbours else 'all' }

outputs:
-   label: x
    domain: stream
    dtype: complex
-   label: y
    domain: stream
    dtype: complex
-   label: sent x
    domain: stream
    dtype: complex
    optional: true
-   label: sent y
    domain: stream
    dtype: complex
    optional: true

asserts:
- ${ constellation is not None or constellation_object is not None }
- ${ 1 <= sps <= 64 }
- ${ 0.01 <= rolloff <= 1 }
- ${ 0 <= seed < 2**64 }
- ${ tx_linewidth >= 0 }
- ${ 0 <= neighbours <= 16 }
- ${ samp_rate > 0 or not (tx_linewidth or neighbours) }
- ${ len(probabilities) == 0 or (min(probabilities) >= 0 and 0.99 <= sum(probabilities) <= 1.01) }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.transmitter(
            constellation=${constellation_object if constellation() is None else constellation},
            sps=${sps},
            rolloff=${rolloff},
            seed=${seed},
            probabilities=(${probabilities}),
            frame=${frame},
            tx_linewidth=${tx_linewidth},
            samp_rate=${samp_rate},
            neighbours=${neighbours},
            channel_spacing=${channel_spacing})

documentation: |-
    Sends independent random symbols on two polarizations, in root-raised-cosine pulses.

    A whole link is this block, a Fibre, a Polarization Drift Channel, a Coherent Receiver and an Error Counter. Set the counter's Max Delay above the link's delay: 4096 symbols are enough without much dispersion. To watch a link, put a Throttle on x.

    Output:
        x, y: the signal. Each has a mean power of 1, so the channel's Noise Voltage is poldrift.noise_voltage_from_snr(snr_db, sps=sps).
        sent x, sent y: the symbols, as points of the constellation, for the Error Counter. Either may be left unconnected.

    Parameters:
        Constellation: choose a Gray-coded one at unit power, or type a list of points or a variable's id.
        Object: with the choice Constellation Object, the id of that block.
        Samples per Symbol: from 1 to 64. With 1 there is no pulse, and x and y are the symbols at unit power.
        Roll-off: of the pulses, from 0.01 to 1.
        Seed: the same seed gives the same symbols, 0 included.
        Probabilities: for a shaped signal, one for each point, with a sum of 1. Leave it empty for equal ones.
        Frame: a poldrift.Frame, whose known symbols go among the random ones, or None.
        Laser Linewidth: phase noise before the fibre, which dispersion then acts on. The channel's linewidth is that of the lasers behind it.
        Neighbours per Side: other WDM channels, each with its own symbols, laser and polarization. Each adds a power of 1, so a launch power is that of one channel.
        Channel Spacing: between two of those channels. All of them must fit in the sampled band.
        Sample Rate: that of x and y, which the linewidth and the neighbours need.

file_format: 1
