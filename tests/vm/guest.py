"""A Debian system under QEMU, with no network, that runs shell scripts for a test."""

import base64
import json
import os
import socket
import subprocess

import harness

DEADLINE = 600  # seconds; without KVM, on a busy machine, a package takes minutes to install


class Guest:
    """Boots what scripts/vm-root left in `root`, and throws away all changes at the end.

    `ttys1` and `usb` are the terminals at the far end of the 16550 and of the USB adapter. The
    tar file `cargo` is the guest's second disk.
    """

    def __init__(self, root, directory, cargo, ttys1, usb):
        self.console = root / "console.log"
        accelerator = os.environ.get("SIGNBUS_VM_ACCEL", "tcg")
        self.qemu = harness.Process([
            "qemu-system-x86_64", "-nodefaults", "-display", "none", "-nic", "none",
            "-accel", accelerator, "-m", "1024",
            "-kernel", root / "vmlinuz", "-initrd", root / "initrd.img",
            "-append", "root=/dev/vda rw console=ttyS0 fsck.mode=skip",
            "-drive", f"file={root / 'root.img'},format=raw,if=virtio,snapshot=on",
            "-drive", f"file={cargo},format=raw,if=virtio,readonly=on",
            "-serial", f"file:{self.console}",
            "-chardev", f"serial,id=ttys1,path={ttys1}", "-serial", "chardev:ttys1",
            "-chardev", f"serial,id=usb,path={usb}", "-device", "qemu-xhci",
            "-chardev", f"socket,id=agent,path={directory / 'agent'},server=on,wait=off",
            "-device", "virtio-serial", "-device", "virtserialport,chardev=agent,name=agent",
            "-qmp", f"unix:{directory / 'monitor'},server=on,wait=off",
        ], directory / "qemu.log")
        self.directory = directory

    def __enter__(self):
        try:
            self.agent = self._connect("agent")
            self.monitor = self._connect("monitor")
            self._tell_monitor("qmp_capabilities")
            if self.agent.readline() != b"ready\n":
                raise AssertionError(f"the guest did not start: see {self.console}")
        except BaseException:
            self.qemu.stop()
            raise
        return self

    def __exit__(self, *_):
        self.qemu.stop()

    def _connect(self, name):
        with socket.socket(socket.AF_UNIX) as connection:
            harness.wait_until(lambda: connection.connect_ex(str(self.directory / name)) == 0,
                               lambda: f"QEMU to start: {self.qemu.log()}")
            connection.settimeout(DEADLINE)
            return connection.makefile("rwb")

    def _tell_monitor(self, command, **arguments):
        self.monitor.write(json.dumps({"execute": command, "arguments": arguments}).encode())
        self.monitor.flush()
        while "return" not in (reply := json.loads(self.monitor.readline())):
            if "error" in reply:
                raise AssertionError(f"{command}: {reply}")

    def plug(self):
        self._tell_monitor("device_add", driver="usb-serial", id="adapter", chardev="usb",
                           serial="SIGN1")

    def unplug(self):
        self._tell_monitor("device_del", id="adapter")

    def attempt(self, script):
        """Runs a bash script as root, and returns its exit status and all its output."""
        self.agent.write(base64.b64encode(script.encode()) + b"\n")
        self.agent.flush()
        status, _, output = self.agent.readline().partition(b" ")
        return int(status), base64.b64decode(output).decode(errors="replace").strip()

    def run(self, script):
        """Returns the output of a script that must succeed."""
        status, output = self.attempt(script)
        if status != 0:
            journal = self.attempt("journalctl --unit signbus --lines 20")[1]
            raise AssertionError(f"{script}\nexited with {status}:\n{output}\n\n{journal}")
        return output

    def write(self, path, text):
        self.run(f"base64 -d >{path} <<<{base64.b64encode(text.encode()).decode()}")
