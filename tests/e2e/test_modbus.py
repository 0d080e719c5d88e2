"""signbus-modbus from a PLC to a sign, and its --check and --read.

tests/integration/test_modbus.c has the rules that depend on time.
"""

import re
import signal
import socket
import textwrap

import harness
import modbus_harness
import os_helpers
from modbus_harness import SITE, Plc, Proxy

PRESS = {1: {"holding": {0: 1, 1: 0x86A0, 20: 0x4772, 21: 0xFC6E, 30: 2, 31: 0},
             "input": {10: 0xFF85}, "coil": {3: 0, 10: 0}, "discrete": {0: 1}}}

CONFIG = """
    plcs:
      press:
        device: %s
        poll: 50ms
        timeout: 20s
        stale_after: %s
        values:
          - {holding: 0, type: uint32, display: line1, field: output}
          - {register: 30011, type: int16, scale: 0.1, suffix: C, display: line1,
             field: temperature}
          - {holding: 20, type: text, length: 4, display: line2}
          - {holding: 30, texts: {1: Running, 2: No material}, display: line1, field: state}
        alarms:
          - {coil: 3, display: everyone, text: GUARD OPEN, priority: 90, blink: yes}
          - {holding: 31, bit: 2, display: line1, text: Low oil, priority: 70}
          - {discrete: 0, invert: yes, display: line2, text: Door, priority: 60}
        health:
          - {coil: 10, display: line1}
    """
LINE1 = ["No material", "100000      -12.3C"]


class Bridge(modbus_harness.Case):
    def check_values_alarms_and_health(self, rtu):
        site, plc = self.site(SITE), Plc(self, PRESS, rtu)
        proxy = Proxy(self, plc)
        bridge = self.bridge(site, CONFIG % (proxy.device, "1m"))
        site.wait_for_lines("line1", LINE1)
        site.wait_for_lines("line2", ["Grün", ""])
        plc.wait_for("coil", 10, 1)

        plc.set("holding", 31, 4)
        plc.set("discrete", 0, 0)
        site.wait_for_lines("line1", ["Low oil", ""])
        site.wait_for_lines("line2", ["Door", ""])
        plc.set("holding", 30, 1, 0)
        site.wait_for_lines("line1", ["Running", LINE1[1]])

        site.sim("unplug", "hall")
        plc.wait_for("coil", 10, 0)
        self.assertEqual(bridge.stop(), 0)
        self.assertNotIn("warning", bridge.log())
        calls = [request[1:5] if rtu else request[7:11] for request in proxy.requests]
        self.assertEqual([call.hex(" ") for call in calls if call[0] > 4],
                         ["05 00 0a ff", "05 00 0a 00"])

    def test_over_tcp(self):
        self.check_values_alarms_and_health(rtu=False)

    def test_over_rtu(self):
        self.check_values_alarms_and_health(rtu=True)

    def test_it_outlives_restarts_of_the_plc_and_the_daemon(self):
        site, plc = self.site(SITE, daemon=False), Plc(self, PRESS)
        bridge = self.bridge(site, CONFIG % (plc.device, "1s"))
        bridge.wait_for_log("waiting for the daemon")
        site.start_daemon()
        site.wait_for_lines("line1", LINE1)

        plc.process.stop()
        site.wait_for_lines("line2", ["----", ""])
        bridge.wait_for_log("Connection refused")
        plc.start()
        site.wait_for_lines("line1", LINE1)
        plc.wait_for("coil", 10, 1)

        site.kill_daemon()
        plc.wait_for("coil", 10, 0)
        plc.set("holding", 30, 1)
        site.start_daemon()
        site.wait_for_lines("line1", ["Running", LINE1[1]])

    def test_a_kill_takes_the_values_and_leaves_the_alarm(self):
        site, plc = self.site(SITE), Plc(self, PRESS)
        plc.set("holding", 31, 4)
        bridge = self.bridge(site, CONFIG % (plc.device, "1s"))
        site.wait_for_lines("line2", ["Grün", ""])
        site.wait_for_lines("line1", ["Low oil", ""])
        bridge.stop(signal.SIGKILL)
        harness.wait_until(lambda: list(os_helpers.texts(site, "line1").values()) == ["Low oil"])
        site.wait_for_lines("line2", ["", ""])

        plc.set("holding", 31, 0)
        self.bridge(site, CONFIG % (plc.device, "1m"))
        site.wait_for_lines("line1", LINE1)

    def test_systemd_hears_which_plcs_answer_while_one_hangs(self):
        site, plc = self.site(SITE), Plc(self, PRESS)
        refusing = self.enterContext(modbus_harness.reserve_port())
        hanging = self.enterContext(socket.create_server((modbus_harness.HOST, 0)))
        manager = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        manager.bind(str(site.directory / "notify"))
        manager.settimeout(harness.DEADLINE)
        bridge = self.bridge(site, f"""
            x-all: &all {{timeout: 60s, values: [{{holding: 30, display: line2}}]}}
            plcs:
              oven: {{<<: *all, device: '127.0.0.1:{hanging.getsockname()[1]}'}}
              lathe: {{<<: *all, device: '127.0.0.1:{refusing.getsockname()[1]}'}}
              press: {{<<: *all, device: '{plc.device}'}}
            """, env={"NOTIFY_SOCKET": manager.getsockname(), "WATCHDOG_USEC": "200000"})
        for awaited in ["READY=1", "STATUS=1 of 3 PLCs answer: press; silent: lathe", "WATCHDOG=1"]:
            harness.wait_until(lambda: manager.recv(4096).decode() == awaited, awaited)
        manager.close()
        bridge.signal(signal.SIGTERM)
        bridge.popen.wait(30)
        self.assertEqual(bridge.wait(), 0)


class Commissioning(modbus_harness.Case):
    def run_on(self, text, *options):
        return harness.run("signbus-modbus", "--config", self.config(text), *options)

    def test_read_prints_every_order_and_writes_nothing(self):
        plc = Plc(self, {1: {"holding": {0: 0x6666, 1: 0x41C6}, "coil": {3: 1, 10: 0}}})
        refusing = self.enterContext(modbus_harness.reserve_port())
        gone = f"tcp://127.0.0.1:{refusing.getsockname()[1]}"
        result = self.run_on(f"""\
            plcs:
              press:
                device: {plc.device}
                timeout: 20s
                values:
                  - {{register: 40001, type: float32, decimals: 1, display: line1, field: t}}
                  - {{holding: 2, display: [a, b]}}
                alarms: [{{coil: 3, display: line1, text: Guard}}]
                health: [{{coil: 10, display: line1}}]
              oven: {{device: '{gone}', values: [{{input: 0, display: line1}}]}}
            """, "--read")
        self.assertEqual(re.sub(r"(address|refused)[:;].*", r"\1", result.stdout), textwrap.dedent(
            f"""\
            press: {plc.device}, unit 1
              holding 0 (40001), line 6: float32 value for line1, field t
                raw    6666 41C6
                abcd   271839400000000000000000.0   <- as configured
                cdab   24.8
                badc   272450360000000000000000.0
                dcba   -12377.6
              holding 2 (40003), line 7: uint16 value for a, b
                error  exception 2, illegal data address
              coil 3 (00004), line 8: alarm on line1
                raw    1
                value  up
              coil 10 (00011), line 9: health of line1
                raw    0
                value  0
            oven: {gone}, unit 1
                error  cannot connect to {gone}: Connection refused
            """))
        self.assertEqual(result.returncode, 1)
        self.assertEqual(plc.set("coil", 10), 0)

    def test_check_names_the_line_and_opens_nothing(self):
        listener = self.enterContext(socket.create_server((modbus_harness.HOST, 0)))
        listener.setblocking(False)
        config = CONFIG % (f"tcp://127.0.0.1:{listener.getsockname()[1]}", "3s")
        self.assertEqual(self.run_on(config, "--check").stdout, "The config is good.\n")
        self.assertEqual(self.run_on(config, "--check", "--read").returncode, 2)
        self.assertRaises(BlockingIOError, listener.accept)

        result = self.run_on(config.replace("uint32", "unit32"), "--check")
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, r"modbus.yaml:9:\d+: type: .*did you mean 'uint32'")

    def test_the_template_and_the_examples_are_good(self):
        template = (harness.SOURCE / "conf/modbus.yaml").read_text()
        self.assertIn("nothing to do", self.run_on(template, "--check").stderr)
        page = (harness.SOURCE / "docs/modbus.md").read_text()
        examples = re.findall(r"^```yaml\n(plcs:.*?)^```", page, re.M | re.S)
        self.assertTrue(examples)
        for text in [re.sub("^#  ", "  ", template, flags=re.M), *examples]:
            result = self.run_on(text, "--check")
            self.assertEqual((result.stdout, result.stderr), ("The config is good.\n", ""))


if __name__ == "__main__":
    harness.main()
