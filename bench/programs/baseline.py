"""Usage: baseline.py PORT reads COUNT | baseline.py PORT moves TARGET...

The plainest hosts there can be, which check nothing. Each prints its result as JSON.
"""

import json
import struct
import sys
import time

import serial

MVP, GAP = 4, 6
ACTUAL_POSITION, POSITION_REACHED = 1, 8
POLL_SECONDS = 0.1


def frame(opcode: int, kind: int, value: int = 0) -> bytes:
    body = struct.pack(">BBBBi", 1, opcode, kind, 0, value)
    return body + bytes([sum(body) & 0xFF])


def reads(port: serial.Serial, count: int) -> float:
    """Gives reads a second."""
    request = frame(GAP, ACTUAL_POSITION)
    start = time.monotonic()
    for _ in range(count):
        port.write(request)
        port.read(9)
    return count / (time.monotonic() - start)


def moves(port: serial.Serial, *targets: int) -> list[float]:
    """Gives the time in ms at which each arrival was noticed."""

    def ask(request: bytes) -> int:
        port.write(request)
        return struct.unpack(">i", port.read(9)[4:8])[0]

    noticed = []
    for target in targets:
        ask(frame(MVP, 0, target))
        due = time.monotonic()
        while not ask(frame(GAP, POSITION_REACHED)):
            due += POLL_SECONDS
            time.sleep(max(0, due - time.monotonic()))
        noticed.append(time.monotonic() * 1000)
    return noticed


_, path, task, *numbers = sys.argv
with serial.Serial(path) as opened:
    print(json.dumps({"reads": reads, "moves": moves}[task](opened, *map(int, numbers))))
