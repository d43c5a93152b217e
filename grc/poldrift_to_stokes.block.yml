id: poldrift_to_stokes
label: To Stokes
category: '[Polarization Drift]/Measurement'
flags: [python, cpp]

parameters:
-   id: average
    label: Average (samples)
    dtype: int
    default: '1'
-   id: decimation
    label: Decimation
    dtype: int
    default: '1'

inputs:
-   label: x
    domain: stream
    dtype: complex
-   label: y
    domain: stream
    dtype: complex

outputs:
-   label: stokes
    domain: stream
    dtype: float
    vlen: 4

asserts:
- ${ decimation >= 1 }
- ${ 1 <= average <= max(decimation, 2**20) }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.to_stokes(
            average=${average},
            decimation=${decimation})
    callbacks:
    - poldrift.set_or_log(self.${id}).set_average(${average})

cpp_templates:
    includes: ['#include <gnuradio/poldrift/to_stokes.h>']
    declarations: poldrift::to_stokes::sptr ${id};
    make: |-
        this->${id} = poldrift::to_stokes::make(
            ${average},
            ${decimation});
    callbacks:
    - set_or_log([&](auto& kernel_) { kernel_.set_average(${average}); })
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    A polarimeter. S0 = |x|² + |y|², S1 = |x|² - |y|², S2 = 2 Re(x y*), S3 = -2 Im(x y*).

    Input:
        x, y: the two polarizations. The tags of both go to the output.

    Output:
        stokes: vectors (S0, S1, S2, S3). Vector to Streams separates them.

    Parameters:
        Average: each vector is the mean over this many of the latest samples.
        Decimation: samples per vector. Set both alike to use each sample once.

file_format: 1
