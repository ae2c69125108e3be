# SPDX-License-Identifier: GPL-3.0-or-later
    packages: [gnuradio-softrs]
    link: ['gnuradio::gnuradio-softrs']
