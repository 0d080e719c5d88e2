"""ser2net and LCDd, each on a probe's pseudo-terminal, on loopback, with a config of its own."""

import os
import shutil
import socket
from pathlib import Path

from harness import Process, wait_until
from rig import Probe, Rig

LOOPBACK = "127.0.0.1"

SER2NET_CONFIG = """\
connection: &bench
    accepter: tcp(nodelay),{host},{port}
    connector: serialdev(nouucplock),{device},9600n81,local
"""

LCDD_CONFIG = """\
[server]
DriverPath={drivers}/
Driver=serialVFD
Bind={host}
Port={port}
User=root
ReportToSyslog=no
ServerScreen=no
Heartbeat=off

[serialVFD]
Type=0
use_parallel=no
Device={device}
Size=20x2
Speed=9600
"""

LCDD_GREETING = b"hello\nscreen_add s\nscreen_set s -priority foreground\nwidget_add s w string\n"


def find(name: str) -> str:
    path = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
    if not path:
        raise RuntimeError(f"{name} is not installed; run scripts/setup bench")
    return path


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as listener:
        return int(listener.getsockname()[1])


def start(rig: Rig, command: list[object], template: str,
          **values: object) -> tuple[Process, Probe]:
    directory, number = rig.place(), free_port()
    probe = Probe(rig, directory / "line", socket.AF_INET)
    config = directory / "config.yaml"
    config.write_text(template.format(host=LOOPBACK, port=number,
                                      device=(directory / "line").resolve(), **values))
    server = rig.spawn([*command, "-c", config])
    probe.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    wait_until(lambda: probe.socket.connect_ex((LOOPBACK, number)) == 0, server.log)
    return server, probe


def ser2net(rig: Rig) -> tuple[Process, Probe]:
    return start(rig, [find("ser2net"), "-n", "-P", rig.place() / "pid"], SER2NET_CONFIG)


def lcdd(rig: Rig) -> tuple[Process, Probe]:
    """Its one screen is "s", with the string widget "w"."""
    driver = next(Path("/usr/lib").glob("*/lcdproc/serialVFD.so"), None)
    if not driver:
        raise RuntimeError("LCDd's serialVFD driver is not installed; run scripts/setup bench")
    server, probe = start(rig, [find("LCDd"), "-f"], LCDD_CONFIG, drivers=driver.parent)
    probe.socket.sendall(LCDD_GREETING)
    return server, probe
