title: gr-softrs
version: 1.3.0
brief: Soft-decision Reed-Solomon decoding, and receivers built on it
tags:
  - sdr
  - fec
  - reed-solomon
  - ccsds
  - satellite
  - dvb
author:
  - The gr-softrs authors
copyright_owner:
  - The gr-softrs authors
license: GPL-3.0-or-later
gr_supported_version:
  - '3.10'
description: |-
  Blocks that encode Reed-Solomon codes, and decode them with the demodulator's soft values. They
  include the decoder of "Reduced List-Decoding of Reed-Solomon Codes Using Reliability Information"
  by Mostafa H. Mohamed, Johan S. R. Nielsen and Martin Bossert.

  There are also whole receivers, from samples to frames, for cubesats, weather satellites, packet
  radio, radiosondes and DVB-S, and a decoder for DVB-T.
file_format: 1
