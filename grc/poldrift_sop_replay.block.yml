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
    This block plays back a measured state of polarization (SOP), so that your signal sees what a real fibre did, with all its tones and bursts. It takes any polarimeter's log or NumPy file that poldrift fit reads. Sample 0 sees the first row of the log, and the path goes smoothly through every later row.

    If the log holds Stokes vectors, the input (x, y) = (1, 0) follows them, and other inputs turn with it, with the least possible twist about that state. If it holds Jones matrices, their gain and loss are removed.

    When the file is read, dark rows, in which the polarimeter had next to no light, are left out. So are rows that repeat a time stamp.

    Input:
        x, y: The two polarizations.
        cmd: A dict or a pair that sets samp_rate or speedup. Add the key offset to a dict to make the change at exactly that sample.

    Output:
        x, y: The rotated streams, with no delay. Tags stay on their own stream.
        jones: The Jones matrix that each sample saw, row by row. This port is optional, and Truth Output shows it.

    Parameters:
        Sample Rate: The rate of the streams in Hz, above 0.
        Log File: The file that holds the times and the states. It is read once, when the flowgraph is made.
        Speedup: The number of the log's seconds that pass in one second of the stream. It is above 0, and at most 1e30 times the sample rate. After a change, the replay continues from the place that it has reached.
        Repeat: If this is on, the path goes smoothly back to the first row at the end, and plays again. Otherwise the last row is held.
        Row Interval: The time between rows in seconds, for a file that has no times, or to replace those that it has. With 0, the file's own times are used.
        Reading Options: A dict of options for a file that is ambiguous, such as {"columns": [4, 5, 6], "time_unit": "ms"}. It also takes time_column and angle_unit.
        Truth Output: This shows the jones port, which gives the true matrix at each sample.

    The manual has an example and the limits in docs/blocks/sop_replay.md.

file_format: 1
