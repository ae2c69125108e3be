# SPDX-License-Identifier: GPL-3.0-or-later
"""A block that sends a message at a steady pace.

GNU Radio's Message Strobe would abort the process if the flowgraph were stopped just as the strobe
ends by itself: its stop() waits for a thread, in a way that the scheduler can interrupt.
"""

from __future__ import annotations

import threading

import pmt
from gnuradio import gr

_OUT = pmt.intern("strobe")


class Clock(gr.basic_block):
    def __init__(self, seconds: float) -> None:
        super().__init__("softrs_clock", None, None)
        self._seconds, self._stopped = seconds, threading.Event()
        self._thread: threading.Thread | None = None
        self.message_port_register_out(_OUT)

    def _run(self) -> None:
        while not self._stopped.wait(self._seconds):
            self.message_port_pub(_OUT, pmt.PMT_T)

    def start(self) -> bool:
        self._stopped.clear()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        return True

    def stop(self) -> bool:
        self._stopped.set()
        if self._thread:
            self._thread.join()
        return True
