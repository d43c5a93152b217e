id: poldrift_fibre
label: Fibre (Fiber) with PMD and PDL
category: '[Polarization Drift]/Channel'
flags: [python, cpp]

parameters:
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: mean_dgd
    label: Mean DGD (s)
    dtype: real
    default: 1.0 / samp_rate
-   id: pol_linewidth
    label: Polarization Linewidth (Hz)
    dtype: real
    default: '0.02'
-   id: mean_pdl_db
    label: Mean PDL (dB)
    dtype: real
    default: '0.0'
-   id: sections
    label: Sections
    dtype: int
    default: '16'
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: max_dgd
    label: Max DGD (s)
    dtype: real
    default: '0.0'
    hide: part
-   id: max_pdl_db
    label: Max PDL (dB)
    dtype: real
    default: '0.0'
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

asserts:
- ${ samp_rate > 0 }
- ${ 0 <= mean_dgd * samp_rate <= 256.0000000001 }
- ${ 0 <= pol_linewidth <= 1000 * samp_rate }
- ${ 0 <= mean_pdl_db <= 30 }
- ${ 0 <= max_dgd * samp_rate <= 256.0000000001 }
- ${ 0 <= max_pdl_db <= 30 }
- ${ 1 <= sections <= 1024 }
- ${ 0 <= seed < 2**64 }

templates:
    imports: from gnuradio import poldrift
    make: |-
        poldrift.fibre(
            samp_rate=${samp_rate},
            mean_dgd=${mean_dgd},
            pol_linewidth=${pol_linewidth},
            mean_pdl_db=${mean_pdl_db},
            sections=${sections},
            seed=${seed},
            max_dgd=max(${max_dgd}, ${mean_dgd}),
            max_pdl_db=max(${max_pdl_db}, ${mean_pdl_db}))
    callbacks:
    - poldrift.set_or_log(self.${id}).set_pol_linewidth(${pol_linewidth})
    - poldrift.set_or_log(self.${id}).set_mean_dgd(${mean_dgd})
    - poldrift.set_or_log(self.${id}).set_mean_pdl_db(${mean_pdl_db})
    - poldrift.set_or_log(self.${id}).reset(${seed})

cpp_templates:
    includes: ['#include <gnuradio/poldrift/fibre.h>']
    declarations: poldrift::fibre::sptr ${id};
    make: |-
        this->${id} = poldrift::fibre::make(
            ${samp_rate},
            ${mean_dgd},
            ${pol_linewidth},
            ${mean_pdl_db},
            ${sections},
            ${seed},
            std::max<double>(${max_dgd}, ${mean_dgd}),
            std::max<double>(${max_pdl_db}, ${mean_pdl_db}));
    callbacks:
    - set_or_log([&](auto& kernel_) { kernel_.set_pol_linewidth(${pol_linewidth}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_mean_dgd(${mean_dgd}); })
    - set_or_log([&](auto& kernel_) { kernel_.set_mean_pdl_db(${mean_pdl_db}); })
    - set_or_log([&](auto& kernel_) { kernel_.reset(${seed}); })
    packages: [gnuradio-poldrift]
    link: ['gnuradio::gnuradio-poldrift']

documentation: |-
    An optical fibre (fiber) with drifting polarization-mode dispersion (PMD) and polarization-dependent loss (PDL). Fixed sections, each with a differential delay and a loss, lie between hinges that walk at random.

    Keep the signal within 0.4 times the sample rate of the carrier, as 2 samples per symbol do. For lasers and noise, follow it with a Polarization Drift Channel.

    Input:
        x, y: the two polarizations.
        cmd: a dict or pair with pol_linewidth, mean_dgd or mean_pdl_db. Add "offset" to the dict to make the change at that sample.

    Output:
        x, y: the fibre's far end, delay() samples late: 13 for a mean DGD of one sample. Tags move with them.

    Parameters:
        Sample Rate: that of the streams.
        Mean DGD: the mean differential group delay, up to 256 samples. A real link has 1e-12 to 30e-12 seconds.
        Polarization Linewidth: the speed of the drift. At one frequency, the state of polarization decorrelates in 1 / (8 pi linewidth) seconds.
        Mean PDL: the mean ratio of the highest gain to the lowest, up to 30 dB. The mean power gain stays 1.
        Sections: with 1, the delay and the loss are exactly those above. With 16 or more, they are close to Maxwellian.
        Seed: the same seed gives the same fibre, 0 included. Changing it starts the walk again.
        Max DGD, Max PDL: the most that a slider may raise the two means to. Left at 0, they are the means at the start.

file_format: 1
