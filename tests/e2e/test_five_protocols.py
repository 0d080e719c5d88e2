"""One daemon drives five protocols at once, over bad lines, and breaks no rule."""

import harness
from harness import wait_until

CONFIG = """
    ports:
      hall:
        device: /nonexistent/hall
        driver: fdan
        echo: yes
        refresh: 2s
        displays:
          line1: {address: 1, across: 2}
          line2: {address: 2, board: fds23}
      counter:
        device: /nonexistent/counter
        driver: mda485
        refresh: 2s
        displays:
          queue: {address: 0x16, rows: 2, columns: 20}
      office:
        device: /nonexistent/office
        driver: walldisplay
        refresh: 2s
        displays:
          calls: {address: A, model: wd2x24}
          desk: {address: B, model: mcwd1x16}
      lobby:
        device: /nonexistent/lobby
        driver: plasma
        displays:
          monitor: {family: px, warmup: 5s}
      press:
        device: /nonexistent/press
        driver: rkd
        refresh: 2s
        displays:
          panel: {model: m204sd01aa}
      booth:
        device: /nonexistent/booth
        driver: rkd
        refresh: 2s
        displays:
          chart: {model: tlx-1021, mode: graphic, emulation: tvi950}
    groups:
      everyone: [line1, line2, queue, calls, desk, panel, chart]
    """
PORTS = ["hall", "counter", "office", "lobby", "press", "booth"]
SIGNS = ["line1", "line2", "queue", "calls", "desk", "panel", "chart"]
FAULTS = ["lost-frame", "lost-ack", "late-ack", "double-ack", "nack", "noise", "split", "collision"]


class FiveProtocols(harness.Case):
    def set_rates(self, site, rate):
        for port in PORTS:
            for fault in FAULTS:
                site.sim("rate", port, fault, rate)

    def test_every_display_ends_up_right(self):
        site = self.site(CONFIG)
        connection = site.connect()
        power = connection.send("command", display="monitor", name="power", args={"state": "on"})
        connection.result(power)
        for port in PORTS:
            site.fault(port, "lost-frame")
        self.set_rates(site, 0.05)

        for number in range(1290, 1310):
            if number == 1300:
                site.sim("unplug", "counter")
                site.sim("dead", "line2", "on")
            if number == 1305:
                site.sim("replug", "counter")
                site.sim("dead", "line2", "off")
                site.sim("power-cycle", "calls")
            status = connection.send("command", display="monitor", name="power_status")
            reply = connection.reply(connection.send("show", display="everyone", text=str(number)))
            outcomes = reply["result"] if "result" in reply else reply["error"]["data"]
            self.assertCountEqual(outcomes["displays"], SIGNS)
        connection.reply(status)

        self.set_rates(site, 0)
        for sign in SIGNS:
            wait_until(lambda: "".join(site.lines(sign)) == "1309", lambda: site.screen(sign))
        site.call("command", display="monitor", name="volume", args={"level": 17})
        self.assertIn("17", site.screen("monitor")["note"])
        for port in PORTS:
            wire = site.wire(port)
            self.assertGreater(wire["faults"], 0, port)
            self.assertEqual(wire["rules"], [], port)


if __name__ == "__main__":
    harness.main()
