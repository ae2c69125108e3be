# SPDX-License-Identifier: GPL-3.0-or-later
    Code: a preset from the menu, or the ID of an RS Code block. Left on automatic, it follows the RS Code block called rs_code, or else the first one; with none, it is ccsds-223. A hier block does not see its parent's. Ports for symbols are bytes, or shorts if a symbol has over 8 bits.
