"""Usage: baseline.py PORT reads COUNT | baseline.py PORT moves TARGET...
     | baseline.py PORT scan TARGET... | baseline.py PORT set PARAMETER VALUE...

The plainest hosts there can be, which check nothing. Each prints its result as JSON.
"""

import json
import struct
import sys
import time

import serial

MVP, SAP, GAP = 4, 5, 6
ACTUAL_POSITION, POSITION_REACHED = 1, 8
POLL_SECONDS = 0.1


def frame(opcode: int, kind: int, value: int = 0) -> bytes:
    body = struct.pack(">BBBBi", 1, opcode, kind, 0, value)
    return body + bytes([sum(body) & 0xFF])


def ask(port: serial.Serial, request: bytes) -> int:
    port.write(request)
    return struct.unpack(">i", port.read(9)[4:8])[0]


def set_parameters(port: serial.Serial, *pairs: int) -> None:
    for parameter, value in zip(pairs[::2], pairs[1::2]):
        ask(port, frame(SAP, parameter, value))


def scan(port: serial.Serial, *targets: int) -> float:
    """Gives the ms for each move, polled as fast as the line allows."""
    is_reached = frame(GAP, POSITION_REACHED)
    start = time.monotonic()
    for target in targets:
        ask(port, frame(MVP, 0, target))
        while not ask(port, is_reached):
            pass
    return (time.monotonic() - start) * 1000 / len(targets)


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
    noticed = []
    for target in targets:
        ask(port, frame(MVP, 0, target))
        due = time.monotonic()
        while not ask(port, frame(GAP, POSITION_REACHED)):
            due += POLL_SECONDS
            time.sleep(max(0, due - time.monotonic()))
        noticed.append(time.monotonic() * 1000)
    return noticed


_, path, task, *numbers = sys.argv
tasks = {"reads": reads, "moves": moves, "scan": scan, "set": set_parameters}
with serial.Serial(path) as opened:
    print(json.dumps(tasks[task](opened, *map(int, numbers))))
