# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that shows and saves a deframer's frames."""

from __future__ import annotations

import sys
import threading
from collections import Counter, deque
from datetime import datetime, timezone
from io import FileIO
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._files import FilePath, append_records, check_writable, say
from .._kiss import kiss_frame
from .._receiver import outcome_of, status_text

_LINES_KEPT = 200  # in the widget
_BYTES_SHOWN = 32  # of each frame
_STATUS_SECONDS = 5  # of samples, from one status in the console to the next
_STATUS_NUMBERS = "time", "frequency", "level_db", "frequency_offset", "ebn0_db"


def _entry(metadata: Any, key: str) -> Any:
    value = pmt.dict_ref(metadata, pmt.intern(key), pmt.PMT_NIL) if pmt.is_dict(metadata) \
        else pmt.PMT_NIL
    return pmt.symbol_to_string(value) if pmt.is_symbol(value) else \
        pmt.to_double(value) if pmt.is_real(value) else \
        pmt.to_bool(value) if pmt.is_bool(value) else None


def _status_in(message: Any) -> dict[str, Any] | None:
    try:
        status = {key: value for key in _STATUS_NUMBERS
                  if isinstance(value := _entry(message, key), float)}
        status["has_signal"] = _entry(message, "has_signal")
        tuned = f"tuned to {status['frequency']:+.0f} Hz, " * bool(status["frequency"])
        return {**status, "time": float(status["time"]), "text": tuned + status_text(status)}
    except (KeyError, ValueError, OverflowError):
        return None


def _contents_of(message: Any) -> tuple[bytes, str] | None:
    """A PDU's bytes as a file has them, and its size and start in words."""
    vector = pmt.cdr(message) if pmt.is_pair(message) else pmt.PMT_NIL
    if pmt.is_u8vector(vector):
        data = bytes(pmt.u8vector_elements(vector))
        shown = data[:_BYTES_SHOWN]
        text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in shown)
        return data, f"{len(data):4} bytes  {text}  {shown.hex()}"
    if pmt.is_u16vector(vector) or pmt.is_s16vector(vector):
        elements = pmt.u16vector_elements if pmt.is_u16vector(vector) else pmt.s16vector_elements
        symbols = np.array(elements(vector), int).astype("<u2")
        start = " ".join(f"{symbol:04x}" for symbol in symbols[:_BYTES_SHOWN // 2])
        return symbols.tobytes(), f"{len(symbols):4} symbols  {start}"
    return None


class frame_monitor(gr.basic_block):
    """Lists the PDUs of a deframer's ports "out" and "fail", in the console or in its widget().

    Good frames are added to `file`: as KISS if it ends in .kss or .kiss, else as lines of hex.
    A wide code's symbol is two bytes there, the low one first. It also shows what a receiver
    sends to the port "status".
    """

    def __init__(self, file: FilePath | None = None) -> None:
        super().__init__("softrs_frame_monitor", None, None)
        self._path = Path(file).expanduser().absolute() if file else None
        if self._path:
            check_writable(self._path)
        self._counts: Counter[str] = Counter()
        self._lines: deque[str] | None = None
        self._last_error = ""
        self._status, self._status_due, self._signal_status = "", 0.0, ""
        self._lock = threading.Lock()  # a receiver that stops brings its last frames itself
        for port, handler in (("out", self._on_good), ("fail", self._on_failed),
                              ("status", self._on_status)):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

    def _on_good(self, message: Any) -> None:
        with self._lock:
            self._take(message, True)

    def _on_failed(self, message: Any) -> None:
        with self._lock:
            self._take(message, False)

    def _on_status(self, message: Any) -> None:
        """The console gets few, and of those since the last it prefers one with a signal."""
        if not (status := _status_in(message)):
            self._complain("dropped a message that is no receiver's status")
            return
        self._status = status["text"]
        self._signal_status = self._status if status["has_signal"] else self._signal_status
        if self._lines is None and status["time"] >= self._status_due:
            text = self._signal_status or self._status
            say(f"{datetime.now(timezone.utc):%H:%M:%S}  status  {text}", sys.stdout)
            self._status_due, self._signal_status = status["time"] + _STATUS_SECONDS, ""

    def _take(self, message: Any, good: bool) -> None:
        if not (contents := _contents_of(message)):
            self._complain("dropped a message that is no PDU of bytes or shorts")
            return
        now, (data, in_words) = datetime.now(timezone.utc), contents
        stage, esn0_db, reason = (_entry(pmt.car(message), key)
                                  for key in ("rs_stage", "esn0_db", "reason"))
        kind = outcome_of(stage or "hard") if good else "failed"
        if good and self._path:
            self._append(self._path, data, now)
        strength = f"{esn0_db:5.1f} dB  " if isinstance(esn0_db, float) else ""
        strength += f"({reason})  " if isinstance(reason, str) else ""
        line = f"{now:%H:%M:%S}  {kind:6}  {strength}{in_words}"
        if self._lines is None:
            say(line, sys.stdout)
        else:
            self._lines.append(line)
        self._counts[kind] += 1

    def _append(self, path: Path, data: bytes, now: datetime) -> None:
        is_kiss = path.suffix.lower() in (".kss", ".kiss")
        try:
            with FileIO(path, "ab") as file:
                append_records(file, [kiss_frame(data, now) if is_kiss
                                      else data.hex().encode() + b"\n"])
        except OSError as error:
            self._complain(f"cannot save a frame: {error}")

    def _complain(self, text: str) -> None:
        if text != self._last_error:
            say(f"RS Frame Monitor: {text}", sys.stderr)
        self._last_error = text

    def summary(self) -> str:
        """The counts as a line of text."""
        hard, soft, failed = (self._counts[kind] for kind in ("hard", "soft", "failed"))
        frames = "1 frame" if hard + soft == 1 else f"{hard + soft} frames"
        return f"{frames} decoded, {soft} only by soft decoding; {failed} failed"

    def widget(self) -> Any:
        """A Qt widget with the counts, the status and the latest frames."""
        from .widgets import LiveLog

        self._lines = deque(maxlen=_LINES_KEPT)
        saved = f"Frames are added to {self._path}" if self._path else ""
        return LiveLog(self.summary, lambda: self._status, self._lines,
                       lambda: self._last_error or saved)
