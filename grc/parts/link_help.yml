# SPDX-License-Identifier: GPL-3.0-or-later
    Link: the standard that the sender follows; the manual's list of links says who sends each. The settings in the tab Link change it, and most links need none of them. My own starts from nothing, and needs at least a Marker and a Code, such as {n: 96, k: 80}.

    Link file: a link of your own, in YAML. `softrs links ccsds --yaml` prints one to start from.@KEY_HELP@

    More settings: any other keys of a link file, as in skip_bytes=1, lsb_first=true.
