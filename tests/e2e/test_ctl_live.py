"""signbusctl's verbs that keep running: show --follow, events, trace and watch."""

import itertools
import json
import os
import pty
import select
import signal
import subprocess
import termios

import harness

SITE = harness.ONE_SIGN + """\
  press:
        device: /nonexistent/press
        driver: rkd
        displays:
          panel: {model: m204sd01aa}
    """


class Follow(harness.Case):
    def setUp(self):
        self.it = self.site(harness.ONE_SIGN.replace("fdan", "fdan\n        retries: 0"))

    def follow(self, *arguments):
        self.process = self.it.spawn_ctl("show", "line1", "Count", "-", "--follow", *arguments,
                                         stdin=subprocess.PIPE, bufsize=0)

    def write(self, data):
        self.process.popen.stdin.write(data)

    def show(self, text):
        self.write(text.encode() + b"\r\n")
        self.it.wait_for_lines("line1", ["Count", text])

    def finish(self):
        self.process.popen.stdin.close()
        return self.process.wait()

    def test_a_burst_ends_with_its_last_line(self):
        lines = "".join(f"{number}\n" for number in range(50001))
        result = self.it.ctl("show", "line1", "-", "--follow", input=lines)
        self.assertEqual((result.returncode, result.stdout, result.stderr), (0, "", ""))
        self.assertEqual(self.it.lines("line1"), ["50000", ""])

    def test_a_nul_or_an_etx_ends_a_value_while_the_pipe_is_open(self):
        self.follow()
        for data, text in [(b"5\0", "5"), (b"12.5\0", "12.5"), (b"\x0213.5\x03", "13.5")]:
            self.write(data)
            self.it.wait_for_lines("line1", ["Count", text])
        self.assertEqual(self.finish(), 0)

    def test_a_wrong_command_line_ends_it(self):
        self.assertEqual(self.it.spawn_ctl("show", "lime", "-", "--follow",
                                           stdin=subprocess.PIPE).wait(), 2)
        self.follow("--field", "none")
        self.write(b"1\n")
        self.assertEqual(self.process.wait(), 2)

    def test_it_outlives_a_dead_sign_and_a_crashed_daemon(self):
        self.follow()
        self.show("1")
        self.it.sim("dead", "line1", "on")
        self.write(b"2\n")
        self.process.wait_for_log("line1")
        self.it.sim("dead", "line1", "off")
        self.show("3")

        self.it.kill_daemon()
        self.it.sim("power-cycle", "line1")
        self.it.start_daemon()
        self.it.wait_for_lines("line1", ["Count", "3"])
        self.assertEqual(self.finish(), 0)

    def test_a_bad_line_is_skipped_and_remembered(self):
        self.follow()
        self.write(b"\x1f\x8b\n" + b"x" * 100000 + b"\ncaf\xe9\n")
        self.show("good")
        self.assertEqual(self.finish(), 2)
        self.assertRegex(self.process.log(),
                         "line 1 .* binary.*\n.*line 2 .* longer.*\n.*line 3 .* Windows-1252")

    def test_it_ends_if_the_daemon_never_takes_the_last_line(self):
        self.follow("--timeout", "5s")
        self.show("1")
        self.it.daemon.signal(signal.SIGSTOP)
        self.write(b"2\n")
        self.assertEqual(self.finish(), 3)


class Listen(harness.Case):
    def setUp(self):
        self.it = self.site(SITE)
        self.numbers = itertools.count()

    def start(self, *arguments):
        """Returns once it is printing."""
        process = self.it.spawn_ctl(*arguments)

        def is_printing():
            self.it.call("show", display="line1", text=str(next(self.numbers)))
            return process.log()

        harness.wait_until(is_printing, "some output")
        return process

    def test_events(self):
        plain, coded = self.start("events"), self.start("events", "--json", "--only", "key,screen")
        self.it.sim("press", "panel", "enter")
        self.it.sim("unplug", "hall")
        plain.wait_for_log(" key panel enter\n")
        plain.wait_for_log(" state port hall down: ")
        coded.wait_for_log('"enter"')
        self.it.stop_daemon()
        self.assertEqual((plain.wait(), coded.wait()), (3, 3))

        events = [json.loads(line) for line in coded.log().splitlines() if line.startswith("{")]
        self.assertEqual({event.get("event") for event in events[:-1]}, {"key", "screen"})
        self.assertIn("error", events[-1])

    def test_every_event_names_its_subject(self):
        process = self.start("events", "--only", "status,messages,counters")
        self.it.call("show", display="panel", text="Hi")
        for line in (" messages panel\n", " status display panel ", " counters hall\n"):
            process.wait_for_log(line)

    def test_trace_shows_a_retry(self):
        process = self.start("trace", "hall")
        self.it.fault("hall", "lost-ack")
        self.it.call("show", display="line1", text="again")
        process.wait_for_log("(attempt 2)")
        self.assertRegex(process.log(), r"\d\d:\d\d:\d\d\.\d{3} -> line1: .*  \[01 ")
        self.assertRegex(process.log(), r" <- line1: .*  \[C0\]\n")
        self.assertIn(" -- line1: ", process.log())
        self.assertEqual(self.it.ctl("trace", "nowhere").returncode, 2)

    def test_watch_follows_reloads_and_restarts(self):
        process = self.start("watch")
        self.it.reload(SITE.replace("panel:", "renamed:"))
        process.wait_for_log("renamed: ")
        self.it.restart_daemon()
        self.it.call("show", display="line1", text="back")
        process.wait_for_log("│back                │")
        self.assertNotIn("\x1b", process.log())

    def test_watch_redraws_a_terminal(self):
        terminal, device = pty.openpty()
        self.addCleanup(os.close, terminal)
        termios.tcsetwinsize(device, (24, 80))
        self.it.spawn_ctl("watch", stdout=device, env={"TERM": "xterm", "NO_COLOR": ""})
        os.close(device)
        drawn = bytearray()

        def shows(text):
            while select.select([terminal], [], [], 0)[0]:
                drawn.extend(os.read(terminal, 65536))
            return text.encode() in drawn.split(b"\x1b[H")[-1]

        self.it.call("show", display="line1", text="Hello", blink=True)
        harness.wait_until(lambda: shows("│\x1b[0;5mHello\x1b[0m               │  │"),
                           lambda: drawn)
        self.it.sim("unplug", "hall")
        harness.wait_until(lambda: shows("line1 is offline: "), lambda: drawn)
        self.it.stop_daemon()
        harness.wait_until(lambda: shows("Waiting for the daemon"), lambda: drawn)


if __name__ == "__main__":
    harness.main()
