# SPDX-License-Identifier: GPL-3.0-or-later
-   id: link
    label: Link
    dtype: enum
    default: ccsds
    options: [@LINK_NAMES@]
-   id: frame_size
    label: Frame size (0 = the link's)
    dtype: int
    default: '0'
    hide: ${ 'none' if frame_size else 'part' }
-   id: interleave
    label: Interleaving (0 = the link's)
    dtype: int
    default: '0'
    hide: ${ 'none' if interleave else 'part' }
-   id: parity
    label: Parity bytes (0 = the link's)
    dtype: int
    default: '0'
    hide: ${ 'none' if parity else 'part' }
-   id: basis
    label: Basis
    dtype: enum
    default: own
    options: [own, dual, conventional]
    option_labels: [The link's own, Dual, Conventional]
    hide: ${ 'part' if basis == 'own' else 'none' }
-   id: randomize
    label: Randomiser
    dtype: enum
    default: own
    options: [own, none, short, long]
    option_labels: [The link's own, None, Usual, Long (131071 bits)]
    hide: ${ 'part' if randomize == 'own' else 'none' }
-   id: marker
    label: Marker (hex)
    dtype: string
    default: ''
    hide: ${ 'none' if marker else 'part' }
-   id: precoding
    label: Precoding
    dtype: enum
    default: own
    options: [own, none, differential, nrzi]
    option_labels: [The link's own, None, Differential (NRZ-M), NRZI]
    hide: ${ 'part' if precoding == 'own' else 'none' }
-   id: convolutional
    label: Convolutional code
    dtype: enum
    default: own
    options: [own, none, CCSDS, NASA-DSN, CCSDS uninverted, NASA-DSN uninverted]
    option_labels: [The link's own, None, CCSDS, NASA-DSN, CCSDS uninverted, NASA-DSN uninverted]
    hide: ${ 'part' if convolutional == 'own' else 'none' }
-   id: puncturing
    label: Puncturing
    dtype: enum
    default: own
    options: [own, none, 2/3, 3/4, 5/6, 7/8]
    option_labels: [The link's own, None, 2/3, 3/4, 5/6, 7/8]
    hide: ${ 'part' if puncturing == 'own' else 'none' }
-   id: modulation
    label: Modulation
    dtype: enum
    default: own
    options: [own, bpsk, qpsk, oqpsk]
    option_labels: [The link's own, BPSK or FSK, QPSK, OQPSK]
    hide: ${ 'part' if modulation == 'own' else 'none' }
