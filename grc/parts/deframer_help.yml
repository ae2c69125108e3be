# SPDX-License-Identifier: GPL-3.0-or-later
    It takes one soft value for each channel bit, of any scale and in either polarity. Payloads go to the port out; frames with a clear marker that do not decode go to fail. The metadata has offset, inverted, esn0_db, rs_ok, rs_errors, rs_stage and more, and the stream's latest tags, such as rx_time. When a setting looks wrong, the console gives a hint.
