"""Programs that keep a gateway busy."""

import itertools
import json
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from harness import Connection
from rig import Gateway, Json

TICK = 0.005


def counting(number: int) -> str:
    return f"Line 1\nOutput {1000 + number % 9000}"


def changing(number: int) -> str:
    """All 40 cells differ from those of the 22 numbers before."""
    return "\n".join([chr(ord("a") + number % 23) * 20] * 2)


def request(method: str, **params: object) -> str:
    return json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}) + "\n"


def updates(displays: list[str]) -> Iterator[str]:
    """A new count for each display in turn, for ever, with no wait for delivery."""
    for number in itertools.count():
        for display in displays:
            yield request("show", display=display, text=counting(number), wait=False)


def encode(requests: Iterable[str], count: int) -> bytes:
    return "".join(itertools.islice(requests, count)).encode()


def read_replies(connection: Connection, count: int) -> None:
    while count > 0:
        replies = connection.socket.recv(1 << 20)
        if not replies or b'"error"' in replies:
            raise RuntimeError(f"the daemon refused a request: {replies[:300]!r}")
        count -= replies.count(b"\n")


def pipeline(connection: Connection, requests: bytes) -> None:
    """Sends as fast as the daemon reads, and returns when every request has had a good reply."""
    sender = threading.Thread(target=connection.socket.sendall, args=[requests], daemon=True)
    sender.start()
    read_replies(connection, requests.count(b"\n"))
    sender.join()


@contextmanager
def in_background(step: Callable[[], None]) -> Iterator[None]:
    """Repeats `step` on a thread. What it raises is raised here, at the end."""
    stop = threading.Event()
    failures: list[Exception] = []

    def repeat() -> None:
        try:
            while not stop.is_set():
                step()
        except Exception as failure:
            failures.append(failure)

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
    if failures:
        raise failures[0]


@contextmanager
def flood(gateway: Gateway, displays: list[str], rate: int) -> Iterator[None]:
    """Sends `rate` updates a second in all, however few the bus can carry."""
    connection, requests = gateway.connect(), updates(displays)
    start, sent = time.monotonic(), 0

    def step() -> None:
        nonlocal sent
        time.sleep(TICK)
        due = min(int((time.monotonic() - start) * rate) - sent, 200)
        connection.write(encode(requests, due))
        read_replies(connection, due)
        sent += due

    with in_background(step):
        yield


@contextmanager
def chase(gateway: Gateway, method: str, displays: list[str],
          params: Callable[[str, int], Json]) -> Iterator[Counter[str]]:
    """Gives each display its next request as soon as the last is delivered, and counts those."""
    connection = gateway.connect()
    delivered: Counter[str] = Counter()

    def ask(display: str) -> None:
        connection.send(method, display=display, **params(display, delivered[display]))

    def step() -> None:
        reply = connection.read()
        if "result" not in reply:
            raise RuntimeError(f"a request failed: {reply}")
        for display, entry in reply["result"]["displays"].items():
            if entry["delivery"] not in ("acknowledged", "sent"):
                raise RuntimeError(f"a request reached no wire: {reply}")
            delivered[display] += 1
            ask(display)

    for name in displays:
        ask(name)
    with in_background(step):
        yield delivered
