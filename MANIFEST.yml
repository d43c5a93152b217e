title: gr-poldrift
version: 0.1.0
brief: Polarization drift and laser phase noise for coherent fibre links, with a receiver
tags:
  - optical
  - fibre
  - coherent
  - polarization
  - channel model
  - equalizer
author:
  - The gr-poldrift developers
copyright_owner:
  - The gr-poldrift developers
license: GPL-3.0-or-later
gr_supported_version:
  - "3.10"
dependencies:
  - gnuradio
  - highway
description: |-
  A channel block that applies laser phase noise and a random walk of the Jones matrix to
  two polarizations at every sample, after Czegledi, Karlsson, Agrell and Johannisson. With
  it come a 2x2 equalizer, a phase and polarization tracker, an error counter, a Poincare
  sphere sink, and a command that impairs recordings, fits measured fibres and sweeps
  receivers.
file_format: 1
