"""signbusctl's command line, its ways of not reaching a daemon, and its bash completion."""

import grp
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import unittest
from pathlib import Path

import harness

BASH_COMPLETION = Path("/usr/share/bash-completion/bash_completion")
NOBODY = 65534


class Usage(harness.Case):
    def setUp(self):
        self.socket = self.directory() / "socket"

    def ctl(self, *arguments, **options):
        return harness.run("signbusctl", *arguments, env={"SIGNBUS_SOCKET": str(self.socket)},
                           **options)

    def assert_fails(self, result, status, cause):
        self.assertEqual((result.returncode, result.stdout), (status, ""), result)
        self.assertIn(cause, result.stderr)

    def listen(self):
        listener = self.enterContext(socket.socket(socket.AF_UNIX))
        listener.bind(str(self.socket))
        listener.listen()
        listener.settimeout(harness.DEADLINE)
        return listener

    def test_flags_of_the_first_release_keep_their_abbreviations(self):
        released = ("field key all priority ttl align overflow blink bold reverse durable follow "
                    "no-wait only socket json timeout help version").split()

        def effect(flag):
            result = self.ctl("status", f"--{flag}", "-1")
            return result.returncode, result.stdout, result.stderr

        for flag in released:
            expected = effect(flag)
            for start in (flag[:length] for length in range(1, len(flag))):
                if sum(it.startswith(start) for it in released) == 1:
                    self.assertEqual(effect(start), expected, start)

    def test_mistakes_are_named_before_the_daemon_is_asked(self):
        for arguments, cause in [
            ([], "no verb"),
            (["statsu"], "did you mean 'status'"),
            (["show", "a"], "too few arguments"),
            (["status", "a"], "too many arguments"),
            (["show", "a", "b", "--blnik"], "did you mean --blink"),
            (["show", "a", "-----"], "goes after --"),
            (["show", "a", "-hot-"], "unknown option '-hot-'"),
            (["show", "a", "b", "--key"], "--key needs a value"),
            (["show", "a", "b", "--bold=no"], "--bold takes no value"),
            (["show", "a", "b", "--ttl", "soon"], "--ttl: 'soon' is not a duration"),
            (["show", "a", "b", "--priority", "high"], "--priority: 'high' is not a whole"),
            (["show", "a", "b", "--follow"], "--follow needs a row of -"),
            (["show", "a", "-", "-"], "only one row"),
            (["clear", "a", "--blink"], "clear does not take --blink"),
            (["command", "a", "power", "on"], "'on' is not ARG=VALUE"),
            (["command", "a", "power", "x=1", "x=2"], "given twice"),
            (["names", "signs"], "'signs' is not displays"),
        ]:
            with self.subTest(arguments):
                self.assert_fails(self.ctl(*arguments), 2, cause)
                self.assertIn(cause, json.loads(self.ctl("--json", *arguments).stdout)
                              ["error"]["message"])

    def test_every_verb_and_flag_has_help_and_is_in_the_manual(self):
        manual = (harness.SOURCE / "man/signbusctl.1").read_text().replace("\\-", "-")
        entries = "\n".join(re.findall(r"^\.TP\n(.*)", manual, re.M))
        verbs = re.findall(r"^  ([a-z]+) ", self.ctl("--help").stdout, re.M)
        self.assertIn("identify", verbs)
        for verb in verbs:
            text = self.ctl(verb, "-h").stdout
            self.assertIn(f"Usage: signbusctl {verb} ", text)
            for word in [verb, *re.findall(r"^  (--[a-z-]+)", text, re.M)]:
                self.assertRegex(entries, rf'[ "]{word}(\s|$)')
        self.assertRegex(self.ctl("--version").stdout, r"^signbusctl \d")

    def test_ports_needs_no_daemon(self):
        self.assertIsInstance(json.loads(self.ctl("ports", "--json").stdout)["ports"], list)

    def test_a_failed_write_is_a_failure(self):
        with open("/dev/full", "wb") as full:
            process = self.spawn("signbusctl", "--help", stdout=full)
        self.assertEqual(process.wait(), 1)
        self.assertIn("No space left", process.log())

    def test_no_daemon(self):
        for verb in (["status"], ["watch"], ["events"], ["show", "a", "-", "--follow"]):
            self.assert_fails(self.ctl(*verb), 3, f"no daemon is listening on {self.socket}")
        self.assert_fails(self.ctl("status", "--socket", self.socket / ("x" * 110)), 3, "too long")
        self.socket.touch()
        self.assert_fails(self.ctl("status"), 3, "is not a socket")

    def test_a_stopped_daemon_times_out(self):
        site = self.site(harness.ONE_SIGN)
        site.daemon.signal(signal.SIGSTOP)
        self.assert_fails(site.ctl("status", "--timeout", "300ms"), 3, "no answer from the daemon")

    def test_what_a_server_says_before_hanging_up_is_passed_on(self):
        listener = self.listen()
        refusal = {"jsonrpc": "2.0", "id": None, "error": {"code": -32001, "message": "too many"}}
        for answer, status, cause in [(json.dumps(refusal) + "\n", 1, "too many"),
                                      ("220 hello\n", 3, "not JSON-RPC"),
                                      ('{"id":1,', 3, "closed the connection")]:
            process = self.spawn("signbusctl", "--socket", self.socket, "status")
            with listener.accept()[0] as connection:
                connection.sendall(answer.encode())
            self.assertEqual(process.wait(), status)
            self.assertIn(cause, process.log())

    def test_permission_denied_names_the_group(self):
        self.listen()
        self.socket.parent.chmod(0o755)
        program, options = harness.program("signbusctl"), {}
        if os.geteuid() == 0:
            program = shutil.copy(program, self.socket.parent)
            options = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
            os.chown(self.socket, 0, 1)
        self.socket.chmod(0o060)
        try:
            group = grp.getgrgid(self.socket.stat().st_gid).gr_name
        except KeyError:
            self.skipTest("this user's group has no name")
        self.assert_fails(harness.run(program, "--socket", self.socket, "status", **options), 3,
                          f"sudo usermod -aG {group} ")


@unittest.skipUnless(BASH_COMPLETION.exists(), "needs bash-completion")
class Completion(harness.Case):
    SCRIPT = """
        source "$1"; source "$2"; shift 2
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE="$*" COMP_POINT=${#COMP_LINE}
        _signbusctl "$1" "${!#}"
        printf '%s\\n' "${COMPREPLY[@]}"
        """

    def complete(self, site, *words):
        result = subprocess.run(
            ["bash", "-c", self.SCRIPT, "bash", BASH_COMPLETION,
             harness.SOURCE / "completions/signbusctl", harness.program("signbusctl"), "--socket",
             site.socket, *words], cwd=site.directory, env=harness.environment(), text=True,
            capture_output=True, timeout=harness.DEADLINE, check=True)
        return result.stdout.splitlines()

    def test_words_are_completed_and_never_evaluated(self):
        site = self.site(harness.ONE_SIGN + "groups: {'l $(touch ran)': [line1]}")
        for words, offers in [
            (["comm"], ["command", "commands"]),
            (["show", "--bl"], ["--blink"]),
            (["show", "--align", "c"], ["center"]),
            (["show", "--key", "k", "l"], ["line1", r"l\ \$\(touch\ ran\)"]),
            (["get", "line1,l\\ "], [r"line1,l\ \$\(touch\ ran\)"]),
            (["get", '"l'], ["line1"]),
            (["trace", ""], ["hall"]),
            (["command", "line1", "p"], ["ping"]),
            (["command", "$(touch ran)", "p"], [""]),
        ]:
            # The completion gives the daemon only a second.
            harness.wait_until(lambda: self.complete(site, *words) == offers,
                               lambda: f"{offers}, not {self.complete(site, *words)}")
        self.assertFalse((site.directory / "ran").exists())


if __name__ == "__main__":
    harness.main()
