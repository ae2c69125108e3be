# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames for other programs: KISS over TCP, and UDP. Neither ever makes the decoder wait."""

from __future__ import annotations

import argparse
import re
import socket
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Iterator, NamedTuple

from ..._softrs import BadValueError
from ..options import whole_number
from ..streams import note

LOOPBACK = "127.0.0.1"
USUAL_KISS_PORT = 8100  # gr-satellites'
# Bytes that a client may lag by, beyond the system's own buffers: hours of a cubesat's frames.
_MOST_BACKLOG = 8 << 20
_MOST_CLIENTS = 64
_POLL_SECONDS = 0.02  # between looks at the sockets, besides the one at each frame
# At the end, the seconds to wait for a client that takes nothing, and for one that has all to
# hang up: closing on a client that is still talking would reset it, and lose its last frames.
_PATIENCE_SECONDS, _LINGER_SECONDS = 3, 0.5


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def _destination(text: str) -> Address:
    found = re.fullmatch(r"(?:udp://)?(?:\[(.+)\]:|([^:]*):)?(\d+)", text)
    if not (found and 0 < int(found[3]) < 1 << 16):
        raise argparse.ArgumentTypeError(f"{text} must be a port from 1 to 65535, or HOST:PORT, "
                                         "such as 7355 or localhost:7355")
    return Address(found[1] or found[2] or LOOPBACK, int(found[3]))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("network", "Good frames go here too, beside the output.")
    group.add_argument("--kiss-server", "--kiss_server", nargs="?", const=USUAL_KISS_PORT,
                       type=whole_number(0, (1 << 16) - 1), metavar="PORT",
                       help="serve KISS on this TCP port, as a TNC does; 0 takes a free one "
                            f"(default: {USUAL_KISS_PORT}; direwolf's clients expect 8001)")
    group.add_argument("--kiss-server-address", "--kiss_server_address", metavar="ADDRESS",
                       help="the address to listen on; 0.0.0.0 lets other computers in (default: "
                            f"{LOOPBACK})")
    group.add_argument("--kiss-wait", action="store_true",
                       help="start only when a KISS client has connected, so that it misses no "
                            "frame of a file")
    group.add_argument("--udp-out", type=_destination, action="append", default=[],
                       metavar="[HOST:]PORT", help="send each frame there as one datagram; it can "
                       f"be given several times (default host: {LOOPBACK})")


@contextmanager
def _blaming(what: str) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        reason = str(getattr(error, "strerror", None) or error).split(" (while")[0]
        raise BadValueError(f"cannot {what}: {reason}") from None


def _resolved(address: Address, kind: int) -> tuple[socket.AddressFamily, Any]:
    """IPv4 if the name has it, as most programs that take frames listen only there."""
    found = socket.getaddrinfo(address.host or None, address.port, type=kind,
                               flags=socket.AI_PASSIVE)
    family, *_, place = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, place


class UdpSender:
    def __init__(self, address: Address) -> None:
        self._address, self._lost = address, 0
        with _blaming(f"send UDP to {address}"):
            family, self._place = _resolved(address, socket.SOCK_DGRAM)
            self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._socket.setblocking(False)

    def send(self, datagram: bytes) -> None:
        try:
            self._socket.sendto(datagram, self._place)
        except OSError as error:
            if not self._lost:
                note(f"cannot send a frame to {self._address}: {error.strerror}")
            self._lost += 1

    def close(self) -> None:
        self._socket.close()
        if self._lost > 1:
            note(f"{self._lost} frames could not be sent to {self._address}")


@dataclass(eq=False)
class _Client:
    socket: socket.socket
    address: Address
    sent: int  # bytes of the server's backlog that it has had
    is_talking: bool = True  # it has not closed its own side
    last_taken: float = 0  # when it last took some bytes


class KissServer:
    """Each client gets all that is sent while it is connected. What clients say is ignored."""

    def __init__(self, address: Address) -> None:
        with _blaming(f"serve KISS on {address}"):
            family, place = _resolved(address, socket.SOCK_STREAM)
            self._listener = socket.create_server(place, family=family)
        self._listener.setblocking(False)
        self.address = Address(*self._listener.getsockname()[:2])
        self._clients: list[_Client] = []
        self._backlog = bytearray()  # what some client has yet to take
        self._lock = threading.Lock()
        self._closing, self.has_had_client = threading.Event(), False
        self._thread = threading.Thread(target=self._keep_serving, daemon=True)
        self._thread.start()

    def _keep_serving(self) -> None:
        while not self._closing.wait(_POLL_SECONDS):
            self.send(b"")

    def _drop(self, client: _Client) -> None:
        self._clients.remove(client)
        client.socket.close()

    def _accept(self) -> None:
        for _ in range(_MOST_CLIENTS):
            try:
                connection, peer = self._listener.accept()
                connection.setblocking(False)
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            except OSError:  # mostly, that none is waiting
                return
            self._clients.append(_Client(connection, Address(*peer[:2]), len(self._backlog)))
            self.has_had_client = True

    def _exchange(self, client: _Client) -> None:
        try:
            with suppress(BlockingIOError):
                client.is_talking = client.is_talking and bool(client.socket.recv(1 << 16))
            with suppress(BlockingIOError), memoryview(self._backlog)[client.sent:] as unsent:
                if unsent:
                    client.sent += client.socket.send(unsent)
                    client.last_taken = time.monotonic()
        except OSError:  # it has gone
            self._drop(client)
            return
        if len(self._backlog) - client.sent > _MOST_BACKLOG:
            note(f"the KISS client {client.address} is {_MOST_BACKLOG >> 20} MB behind, and was "
                 "disconnected")
            self._drop(client)

    def send(self, data: bytes) -> None:
        with self._lock:
            self._accept()
            self._backlog += data
            for client in list(self._clients):
                self._exchange(client)
            # Until something is sent, a client that has gone looks like one that only listens.
            while len(self._clients) > _MOST_CLIENTS:
                self._drop(next((client for client in self._clients if not client.is_talking),
                                self._clients[-1]))
            done = min((client.sent for client in self._clients), default=len(self._backlog))
            del self._backlog[:done]
            for client in self._clients:
                client.sent -= done

    def wait_for_client(self) -> None:
        while not self.has_had_client:
            time.sleep(_POLL_SECONDS)

    def _hand_over_the_rest(self) -> None:
        began = time.monotonic()
        while self._clients:
            for client in list(self._clients):
                idle = time.monotonic() - max(client.last_taken, began)
                if client.sent == len(self._backlog):
                    with suppress(OSError):
                        client.socket.shutdown(socket.SHUT_WR)
                    if not client.is_talking or idle > _LINGER_SECONDS:
                        self._drop(client)
                elif idle > _PATIENCE_SECONDS:
                    note(f"the KISS client {client.address} has stopped reading, and misses the "
                         "last frames")
                    self._drop(client)
            time.sleep(_POLL_SECONDS)
            self.send(b"")

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._accept()
        self._listener.close()
        try:
            self._hand_over_the_rest()
        finally:
            for client in self._clients:
                client.socket.close()
