# SPDX-License-Identifier: GPL-3.0-or-later
    Labels: a Python list with a name for each decoded input. Decoders of this module name themselves. A label that changes starts a new curve, so [f"offset {offset}"] follows a slider.

    Result file: a JSON file that is saved as the sweep goes, and that softrs plot opens; or a table, if it ends in .csv. If it exists, the old one is kept under a numbered name.

    Picture: a .png, .pdf or .svg file that is drawn at the end, in the same way.
