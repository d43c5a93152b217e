id: poldrift_sop_replay
label: Polarization Replay
category: '[Polarization Drift]/Channel'
flags: [python]

parameters:
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: log
    label: Log File
    dtype: file_open
    default: ''
-   id: speedup
    label: Speedup
    dtype: real
    default: '1.0'
-   id: repeat
    label: Repeat
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: interval
    label: Row Interval (s)
    dtype: real
    default: '0'
    hide: part
-   id: reading
    label: Reading Options
    dtype: raw
    default: '{}'
    hide: part
-   id: truth
    label: Truth Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
    hide: part

inputs:
-   label: x
    domain: stream
    dtype: complex
-   label: y
    domain: stream
    dtype: complex
-   id: cmd
    domain: message
    optional: true

outputs:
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
    hide: ${ not truth }

asserts:
- ${ samp_rate > 0 }
- ${ speedup > 0 }
- ${ interval >= 0 }
- ${ isinstance(reading, dict) }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.sop_replay(
            ${samp_rate},
            *poldrift.logs.read_states(${log}, ${interval} or None, **${reading}),
            speedup=${speedup},
            repeat=${repeat})
    callbacks:
    - poldrift.set_or_log(self.${id}).set_samp_rate(${samp_rate})
    - poldrift.set_or_log(self.${id}).set_speedup(${speedup})

documentation: |-
    Plays a measured polarization: any polarimeter's log or NumPy file that "poldrift fit" reads. Sample 0 sees the first row, and the path goes smoothly through every row. Dark rows and repeated time stamps are left out.

    For Stokes vectors, the input (1, 0) follows the log, and other inputs turn with it, with the least twist. Jones matrices lose their gain and loss.

    Input:
        x, y: the two polarizations. Tags stay on their own stream.
        cmd: a dict or pair with samp_rate or speedup. Add "offset" to the dict to make the change at that sample.

    Output:
        x, y: with no delay.
        jones: with Truth Output on, each sample's matrix, row by row.

    Parameters:
        Sample Rate: that of the streams.
        Log File: it is read once, when the flowgraph is made.
        Speedup: seconds of the log in a second of the stream. A new one goes on from the place reached.
        Repeat: at the end, go smoothly back to the first row and play again, or else hold the last row.
        Row Interval: for a file with no times, or in place of its own. With 0, the file's are used.
        Reading Options: a dict for a file that is ambiguous, such as {"columns": [4, 5, 6], "time_unit": "ms"}. It also takes time_column and angle_unit.
        Truth Output: shows the jones port.

file_format: 1
