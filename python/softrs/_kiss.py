# SPDX-License-Identifier: GPL-3.0-or-later
"""KISS frames, as gr-satellites saves them."""

from __future__ import annotations

from datetime import datetime

FEND = b"\xc0"
_DATA, _TIME = b"\x00", b"\x09"


def _record(record: bytes) -> bytes:
    return FEND + record.replace(b"\xdb", b"\xdb\xdd").replace(FEND, b"\xdb\xdc") + FEND


def kiss_frame(data: bytes, utc: datetime | None) -> bytes:
    """The time goes before the frame, as milliseconds since 1970."""
    stamp = _record(_TIME + round(utc.timestamp() * 1000).to_bytes(8, "big")) if utc else b""
    return stamp + _record(_DATA + data)
