# SPDX-License-Identifier: GPL-3.0-or-later
"""A search for an input's link: what narrows it, what it has tried, and what it finds."""

from __future__ import annotations

import shlex
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..._arrays import Floats
from ..._link import Link
from ..._link_settings import KEYS, texts_of
from ..._softrs import links
from ..streams import note
from .links import LONGEST_DELAY, Proof, find_link, is_delayed
from .tape import Tape

SIGNAL_KEYS = {"waveform", "baud", "tones", "manchester", "modulation", "deviation", "index"}
_SWITCHES = {"false": "none", "true": "short"}  # of the randomiser
_CERTAIN = 30  # nats from sync words alone, at which the user is told of them
_WINDOW = 150_000  # soft values: several of the longest frames


def flags_of(link: Link, frequency: float | None = None) -> str:
    """Of a user's own link they are only those that a search can change."""
    is_own = link.name not in links() or "base" in link.options
    words = ["--link", link.name] * (not is_own)
    for key, text in texts_of(link.options):
        if is_own and key not in (*SIGNAL_KEYS, "randomize"):
            continue
        if key == "manchester":
            words.append("--manchester" if link._is_manchester else "--no-manchester")
        elif key in KEYS and KEYS[key].common:
            words += ["--" + key.replace("_", "-"), _SWITCHES.get(text, text)]
        else:
            words += ["--set", f"{key}=[{text}]" if "," in text else f"{key}={text}"]
    return shlex.join(words + ["--frequency", f"{frequency or 0:.0f}"] * (frequency is not None))


class Finding(NamedTuple):
    proof: Proof
    frequency: float | None = None  # if it needs one, or one was given
    channels: str | None = None  # if it needs others than were taken

    def tell(self, opening: str) -> None:
        note(f"{opening} {flags_of(self.proof.link, self.frequency)}"
             + f" --channels {self.channels}" * bool(self.channels))
        for doubt in self.proof.doubts:
            note(doubt)


@dataclass
class Search:
    given: dict[str, Any] = field(default_factory=dict)  # options that the user has fixed
    own: tuple[Link, ...] = ()  # to try before the built-in links
    frequency: float | None = None
    tried: Counter[tuple[Any, ...]] = field(default_factory=Counter)  # guesses, by baud rate first
    undecoded: Counter[str] = field(default_factory=Counter)  # flags whose sync words gave no frame
    has_signal: bool = False  # some clock was plain

    def find_link(self, soft: Floats, *modulations: str,
                  baud: int = 0) -> tuple[Proof | None, dict[Link, float]]:
        coding = {key: value for key, value in self.given.items() if key not in SIGNAL_KEYS}
        own = [link for link in self.own if link.modulation in modulations]
        return find_link(soft, modulations, own, coding, baud)

    def note_sync_words(self, nats: dict[Link, float], signal: dict[str, Any]) -> None:
        for link in list(nats)[:1]:
            if nats[link] > _CERTAIN:
                self.undecoded[flags_of(link._changed(**signal))] += round(nats[link])

    def in_soft_bits(self, tape: Tape) -> Finding | None:
        modulations = [name for name in KEYS["modulation"].choices
                       if self.given.get("modulation", name) == name]
        for at, soft in tape.windows(_WINDOW):
            proof, sure = self.find_link(soft, *modulations)
            if not proof and any(map(is_delayed, sure)):
                proof, _ = self.find_link(tape.cut(at, at + 2 * LONGEST_DELAY), "oqpsk")
            if proof:
                return Finding(proof._replace(link=proof.link._changed(**self.given)))
            self.note_sync_words(sure, {})
        return None

    def failure(self) -> str:
        """What was tried, for when nothing was found."""
        text = "no frame of any link was found" + " with these flags" * bool(self.given)
        if self.tried:
            text += (f" by {self.tried.total()} guesses of carrier and waveform, at "
                     f"{len({key[0] for key in self.tried})} baud rates")
        for flags, _ in self.undecoded.most_common(1):
            return f"{text}. Sync words were found as with {flags}, but no good parity"
        if self.has_signal:
            return text
        return f"{text}; the signal may be too weak, or the input read wrongly"
