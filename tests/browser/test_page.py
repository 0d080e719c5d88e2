"""The web page, as a supervisor and a technician use it. `scripts/test browser` runs this."""

import os
import re
import textwrap
from pathlib import Path

from selenium.webdriver import ActionChains, Keys

import browser
import harness

PLANT = textwrap.dedent("""
    ports:
      hall:
        device: /nonexistent/hall
        driver: fdan
        latency: 100ms
        refresh: 0
        displays:
          line1:
            address: 1
            board: fds25
            across: 2
            fields: {output: {row: 2, column: 15, width: 6, align: right}}
          line2: {address: 2, board: fds25, across: 2}
      counter:
        device: /nonexistent/counter
        driver: mda485
        displays:
          queue: {address: 0x16, rows: 2, columns: 20}
    groups:
      everyone: [line1, line2, queue]
    """)
DEVICES = textwrap.dedent("""
    ports:
      lobby:
        device: /nonexistent/lobby
        driver: plasma
        latency: 1s
        displays: {monitor: {family: px, warmup: 0}}
      booth:
        device: /nonexistent/booth
        driver: rkd
        latency: 1s
        displays: {chart: {model: tlx-1021, mode: graphic}}
      press: {device: /nonexistent/press, driver: rkd, displays: {panel: {model: tlx-1021}}}
    """)
VIEWS = ("", "display?name=line1", "post", "messages", "schedule", "commands?display=line1",
         "ports", "port?name=hall")


def tearDownModule():
    if browser.Case.page:
        browser.Case.page.close()


class Case(browser.Case):
    def card(self, name):
        return self.page.find(f"//li[header/h2={browser.quoted(name)}]")

    def wait_for_card(self, name, text):
        self.page.wait(lambda: text in self.card(name).text, f"{text!r} on the card of {name}")

    def look(self, name):
        return self.page.script("return arguments[0].querySelector('.sign').classList[1]",
                                self.card(name))

    def write_notice(self, target, text):
        self.page.choose("Display or group", target)
        self.page.type("Text", text)


class Signs(Case):
    def test_an_alarm_takes_over_and_gives_the_signs_back(self):
        site, page = self.plant(PLANT), self.page
        site.call("show", display="line1", text="Output 1280")
        page.open()
        page.wait_for_texts(".sign", ["Output 1280", "Blank", "Blank"])
        site.call("show", display="everyone", key="fire", priority=90, text="FIRE")
        page.wait_for_texts(".sign", ["FIRE"] * 3)

        page.follow("line1")
        page.wait_for_texts("tbody .message-text, tbody .badge",
                            ["FIRE", "On view", "Output 1280", "Waiting"])
        site.call("clear", display="everyone", key="fire")
        page.wait_for_texts(".sign, tbody .badge", ["Output 1280", "On view"])

    def test_a_sign_that_dies_comes_first_with_its_reason(self):
        site, page = self.plant(PLANT), self.page
        page.open()
        self.wait_for_card("line2", "Confirmed by the sign")
        self.wait_for_card("queue", "does not confirm")
        self.assertEqual([self.look("line2"), self.look("queue")], ["confirmed", "unconfirmed"])

        site.sim("dead", "line2", "on")
        site.error("show", display="line2", text="Anyone")
        page.wait_for_texts(".cards h2", ["line2", "line1", "queue"])
        self.assertRegex(self.card("line2").text, "(?s)Offline.*should show.*No reply")
        self.assertEqual(self.look("line2"), "unreached")
        page.type("Search names, text and states", "trouble")
        page.wait_for_texts(".cards h2", ["line2"])
        page.follow("Ports")
        page.wait_for_texts("tbody .trouble", ["1 of 2 displays offline."])
        page.open("display")

        site.sim("dead", "line2", "off")
        site.sim("unplug", "counter")
        self.wait_for_card("line2", "Confirmed by the sign")
        self.wait_for_card("queue", "Port counter is down")
        page.wait_for_texts(".cards h2", ["queue", "line1", "line2"])

    def test_styles_are_drawn_in_their_cells(self):
        site, page = self.plant(PLANT), self.page
        site.call("show", display="line1", spans=[
            {"text": "a"}, {"text": "B", "bold": True}, {"text": "c", "blink": True},
            {"text": "\n d"}])
        page.open("display?name=line1")
        page.wait_for_texts(".sign", ["aBc / d"])
        cells = page.script("""
            const grid = document.querySelector(".cells").getBoundingClientRect();
            return [...document.querySelectorAll(".sign text")].map(it => {
                const { x, y, width, height } = it.getBoundingClientRect();
                return [it.textContent, Math.floor((y + height / 2 - grid.y) / grid.height * 2),
                        Math.round((x - grid.x) / grid.width * 20),
                        Math.round(width / grid.width * 20)];
            });""")
        self.assertCountEqual(cells, [["a", 0, 0, 1], ["B", 0, 1, 2], ["c", 0, 3, 1],
                                      ["d", 1, 1, 1]])

        blinking = "return document.getAnimations().map(it => it.effect.target.textContent)"
        self.assertEqual(page.script(blinking), ["c"])
        page.prefer(reduced_motion="reduce")
        self.assertEqual(page.script(blinking), [])
        self.assertGreater(page.find(".blink-mark").rect["width"], 0)

    def test_reverse_is_dark_on_a_lit_cell_and_a_drawing_is_not_shown_as_text(self):
        site, page = self.plant(DEVICES), self.page
        site.call("show", display="panel", spans=[{"text": "a"}, {"text": "R", "reverse": True}])
        page.open()
        page.wait_for_texts(".sign", ["Blank", "aR"])
        plain, cell, glyph = page.script("return [...document.querySelectorAll('.sign g > *')]"
                                         ".map(it => getComputedStyle(it).fill)")
        self.assertEqual(cell, plain)
        self.assertNotEqual(glyph, plain)

        site.call("command", display="chart", name="line", args=dict(x1=0, y1=0, x2=9, y2=9))
        self.wait_for_card("chart", "Shows what a command has drawn")
        self.assertEqual(page.texts(".sign"), ["aR"])
        self.assertIn("To get the messages back", self.card("chart").text)

        page.follow("Post")
        self.write_notice("chart", "Hello")
        page.wait_for_text("would erase what a command has drawn", "#preview .caution")
        site.call("show", display="chart", text="Above", priority=60)
        site.call("command", display="chart", name="line", args=dict(x1=0, y1=0, x2=9, y2=9))
        page.wait_for_text("What a command has drawn would stay", "#preview .caution")

    def test_a_sign_shows_the_broadcast_that_covers_it(self):
        site = self.plant(PLANT.replace(
            "      queue:", "      all: {address: '??', rows: 2, columns: 20}\n      queue:"))
        site.call("show", display="queue", text="Number 7")
        self.page.open("display?name=queue")
        self.page.wait_for_texts(".sign", ["Number 7"])
        for text in ("Closed", "Closed today"):
            site.call("show", display="all", text=text, priority=80)
            self.page.wait_for_texts(".sign", [text])

    def test_search_reaches_beyond_the_first_page(self):
        signs = "".join(f"      s{i}: {{address: {i}, board: fds25}}\n" for i in range(3, 61))
        site = self.plant(PLANT.replace("      line2:", signs + "      line2:"))
        page = self.page
        site.call("show", display="s60", text="Jam")
        page.open()
        page.wait_for_text("1–48 of 61")
        page.press("Next")
        page.wait_for_text("49–61 of 61")
        page.type("Search names, text and states", "JAM hall")
        page.wait_for_texts(".cards h2", ["s60"])

    def test_markup_stays_text(self):
        name, markup = "<b>&?x=é", "<img src=x onerror=alert(1)>"
        site, page = self.plant(PLANT.replace("line2", f"'{name}'")), self.page
        site.call("show", display=name, text="<b>x<i>&amp;")
        site.call("show", display=name, key=markup, text=markup, priority=1)
        page.open()
        page.wait_for_text("<b>x<i>&amp;", ".sign")
        page.follow(name)
        page.wait_for_texts("h1, tbody .message-text", [name, "<b>x<i>&amp;", markup])
        self.assertIn(f"Key {markup}", page.text())
        page.press(f"Clear “{markup}” from {name}")
        page.wait_for_text(markup, "dialog")
        self.assertEqual(page.texts("img, i"), [])
        page.press("Cancel")

        page.follow("Post a message")
        page.type("Text", markup)
        page.wait_for_text("take turns with “<b>x<i>&amp;”", "#preview")
        self.assertEqual(page.texts("img, i"), [])


class Posting(Case):
    def test_the_preview_is_exact_and_the_post_reaches_the_device(self):
        site, page = self.plant(PLANT), self.page
        page.open("post")
        self.write_notice("line1", "Tea ☕\nat four")
        page.control("Bold").click()
        page.choose("Align", "right")
        page.wait_for_text("U+2615", "#preview")
        page.wait(lambda: "scale(2" in page.find("#preview text").get_attribute("transform") and
                  "translate(153 " in page.find("#preview text").get_attribute("transform"),
                  "bold text on the right")
        picture = "return document.querySelector('.sign').innerHTML"
        previewed = page.script(picture)
        self.assertEqual(site.call("get")["displays"]["line1"]["messages"], [])

        page.press("Post")
        page.wait_for_text("Confirmed line1", ".result")
        self.assertEqual([line.strip() for line in site.lines("line1")], ["Tea ?", "at four"])
        page.follow("Signs")
        page.wait_for_text("Tea ?", ".sign")
        self.assertEqual(page.script(picture), previewed)

    def test_each_display_has_its_own_outcome(self):
        site, page = self.plant(PLANT), self.page
        site.sim("dead", "line2", "on")
        page.open("post")
        self.write_notice("everyone", "Meeting")
        page.press("Post")
        page.wait_for_text("did not reach 1 of 3", ".result")
        self.assertRegex(page.text(".outcomes li"),
                         "No answer line2: no reply.*\nConfirmed line1.*\nSent queue")
        self.assertRegex(page.text(".result"), r"At \d\d:\d\d:\d\d: “Meeting”")
        self.write_notice("line2", "Again")
        page.press("Post")
        page.wait_for_text("The notice did not reach line2", ".result")

    def test_a_notice_replaces_no_other_message(self):
        site, page = self.plant(PLANT), self.page
        site.call("show", display="line1", field="output", text="1280")
        page.open("post?to=line1")
        page.type("Text", "Whole display")
        page.wait_for_text("The field “output” would stay on top", "#preview .hint")
        site.call("show", display="line1", text="Output")
        page.type("Text", "Meeting in the\ncanteen at 14:00")
        page.wait_for_text("“output” would hide part of the text", "#preview .caution")
        page.wait_for_text("take turns with “Output”", "#preview")
        page.type("Priority", "51")
        page.wait_for_text("cover “1280” (priority 50) and “Output”", "#preview")
        site.call("clear", display="line1")
        page.choose("Field", "output")
        page.type("Text", "12345678")
        page.wait_for_text("“Scroll”, under “If too long”, would show it", "#preview")
        for text, priority in (("Stop", "60"), ("Wait", "70")):
            page.type("Text", text)
            page.type("Priority", priority)
            page.press("Post")
            site.wait_for_text("line1", text)
            page.wait(lambda: not page.control("Text").get_attribute("value"), "the outcome")
        messages = site.call("get")["displays"]["line1"]["messages"]
        self.assertEqual([(it["text"], it["field"], "ttl" in it) for it in messages], [
            ("1280", "output", False), ("Stop", "output", True), ("Wait", "output", True)])

        page.press("Take it down")
        site.wait_for_text("line1", "Stop")

    def test_set_times_and_a_timer(self):
        site, page = self.plant(PLANT), self.page
        page.open("post")
        self.write_notice("line1", "Down")
        page.choose("End with", "up")
        page.wait_for_texts("#preview .sign", ["Down 0:00"])
        page.type("For", "99999999")
        page.wait_for_text("“For” must be", "#preview")
        self.assertEqual(page.refusal("Post"), "Correct the error above.")
        page.choose("How long", "times")
        page.choose("End with", "down")
        page.wait_for_text("“Time left” needs an end", "#preview")
        page.choose("End with", "up")
        page.type("Only during", "end")
        page.wait_for_text("“Only during”: 'end'", "#preview")
        page.type("Only during", "2001-01-05")
        page.wait_for_text("“From”, “Until”, “Only during” and “Except” leave no time", "#preview")
        page.follow("Signs")
        page.find(".cards")
        page.follow("Post")
        page.type("Only during", "2099-01-05 12:00-12:30")
        page.wait_for_text("Starts Mon 2099-01-05 12:00", "#preview")
        page.press("Post")
        page.wait_for_text("Waiting line1", ".result")
        self.assertEqual(site.lines("line1"), ["", ""])
        page.follow("Messages")
        page.wait(lambda: re.search(r"(?s)Down \[timer up\].*Not in force.*2099-01-05 12:00-12:30",
                                    page.text()), "the notice")

    def test_from_the_keyboard_alone(self):
        site, page = self.plant(PLANT), self.page
        page.open()
        page.find(".sign")

        def press_at(name, keys):
            focused = ("const it = document.activeElement;"
                       "return it.labels?.[0]?.innerText ?? it.innerText")
            for _ in range(30):
                if page.script(focused) == name:
                    return ActionChains(page.driver).send_keys(keys).perform()
                ActionChains(page.driver).send_keys(Keys.TAB).perform()
            self.fail(f"Tab does not reach {name}")

        press_at("Post", Keys.ENTER)
        page.find("form")
        press_at("Display or group", "line2")
        press_at("Text", "By keys")
        press_at("Post", Keys.ENTER)
        site.wait_for_lines("line2", ["By keys", ""])


class Messages(Case):
    def test_clearing_anothers_message_asks_first(self):
        site, page = self.plant(PLANT), self.page
        page.open("messages")
        page.wait_for_text("No display has a message")
        site.call("show", display="everyone", key="oil", text="Low oil", ttl=7200)
        page.wait_for_text("Ends in 2 h 0 min")
        self.assertEqual(page.texts("td[data-heading=Owner]")[0], "root")

        page.press("Clear “Low oil” from line1")
        page.press("Cancel")
        page.press("Clear “Low oil” from line2")
        page.press("Clear from line2")
        page.wait_for_texts("td[data-heading=Display]", ["line1", "queue"])
        self.assertEqual(site.lines("line1"), ["Low oil", ""])
        page.press("Clear “Low oil” from line1")
        page.press("Clear from all 2 displays")
        page.wait_for_text("No display has a message")
        site.wait_for_lines("queue", ["", ""])

        for text, priority in (("One", 50), ("Two", 50), ("Low", 10)):
            site.call("show", display="line1", key=text, text=text, priority=priority)
        page.wait_for_texts("tbody .message-text, tbody .badge",
                            ["One", "Taking turns", "Two", "Taking turns", "Low", "Waiting"])
        page.press("Clear “Low” from line1")
        page.press("Clear from line1")
        page.wait_for_text("Cleared line1: the sign did not need to change", ".result")

    def test_the_schedule(self):
        self.plant(PLANT + textwrap.dedent("""
            schedule:
              safety: {display: line1, when: Mon-Sun, text: Wear goggles}
              party: {display: everyone, when: 2099-01-05 12:00-12:30, text: Party, priority: 40}
            """))
        page = self.page
        page.open("schedule")
        page.wait_for_texts("td[data-heading=State], td[data-heading='Next change']",
                            ["In force", "Never", "Not in force", "Starts Mon 2099-01-05 12:00"])
        page.follow("Messages")
        page.wait_for_text("Wear goggles")
        self.assertIn("schedule", page.text("tbody .refusal"))
        self.assertEqual(page.texts("tbody button:enabled"), [])


class Commands(Case):
    def test_forms_follow_the_daemons_descriptions(self):
        site, page = self.plant(DEVICES), self.page
        page.open("commands?display=chart")
        self.assertEqual(page.control("Command").get_attribute("value"), "")
        page.choose("Command", "draw")
        page.press("Add a step")
        page.choose("Step", "line")
        for name, value in (("X1", "0"), ("Y1", "0"), ("X2", "3"), ("Y2", "0")):
            page.type(name, value)
        page.press("Run")
        page.wait_for_text("Confirmed chart", ".result")
        self.assertEqual(site.screen("chart")["pixels"][0][:6], "####..")
        page.wait_for_text("To get the messages back")

        page.choose("Display or group", "monitor")
        self.assertEqual(page.text(".result"), "")
        offered = site.call("commands")["displays"]["monitor"]["commands"]
        page.wait(lambda: page.control("Command").text.split() ==
                  ["Choose…", *(it["name"] for it in offered)], "the monitor's commands")
        page.choose("Command", "power")
        page.choose("State", "on")
        page.press("Run")
        site.wait_for_text("monitor", "power on")
        page.wait_for_text("Confirmed monitor", ".result")
        page.choose("Command", "failures")
        page.press("Run")
        page.wait(lambda: "none" in page.texts(".result dd"), "no failures")


class Ports(Case):
    def test_trace_counters_and_identify(self):
        site, page = self.plant(PLANT), self.page
        page.open("ports")
        page.wait_for_text("%")
        page.follow("hall")
        page.wait_for_text("%")
        site.fault("hall", "nack")
        page.press("Identify displays")
        site.wait_for_lines("line1", ["line1", "1"])
        site.wait_for_lines("line2", ["line2", "2"])
        page.wait(lambda: re.search(r"(?s)NACK.*attempt 2.*ACK C0", page.text(".trace")), "a retry")
        page.wait(lambda: sorted(page.texts("td[data-heading=NACKs]")) == ["0", "1"], "a NACK")
        page.wait(lambda: re.search(r"\b[1-9]\d*%", page.text(".use")), "some use of the bus")

        page.open("port?name=counter")
        self.assertIn("mda485 protocol cannot tell", page.refusal("Scan for addresses"))

    def test_scan(self):
        site = self.plant(PLANT.replace("latency: 100ms", "retries: 0"))
        self.page.open("port?name=hall")
        self.page.press("Scan for addresses")
        self.page.wait_for_text("2: line2", ".result")
        self.assertIn("2 addresses answered", self.page.text(".result:focus"))
        self.assertGreater(site.wire("hall")["frames"], 10)

    def test_reload_gives_its_errors_and_then_the_new_displays(self):
        site, page = self.plant(PLANT), self.page
        page.open("ports")
        site.write_config(PLANT.replace("refresh:", "refersh:"))
        page.press("Reload config")
        page.wait_for_text("signbus.yaml:7:", ".result")
        site.write_config(PLANT.replace("line2", "packing"))
        site.sim("reload")
        page.press("Reload config")
        page.wait_for_text("Reloaded: 2 ports, 3 displays", ".result")
        page.follow("Signs")
        page.wait_for_texts(".cards h2", ["line1", "packing", "queue"])

    def test_a_first_port(self):
        adapter = Path("/run/adapter")
        (adapter / "tty").mkdir(parents=True)
        for name, value in (("idVendor", "0403"), ("manufacturer", "<i>FTDI"), ("product", "UART")):
            (adapter / name).write_text(value)
        browser.cover("/sys/class/tty")
        os.mkdir("/sys/class/tty/ttyUSB7")
        os.symlink(adapter / "tty", "/sys/class/tty/ttyUSB7/device")

        site, page = self.plant("ports:\n"), self.page
        page.open()
        page.follow("Set up the first port")
        page.wait_for_text("/dev/ttyUSB7 <i>FTDI UART")
        drivers = {path.stem for path in harness.SOURCE.glob("conf/examples/*.yaml")}
        self.assertGreater(len(drivers), 1)
        for driver in drivers:
            page.choose("Kind of display", driver)
            site.write_config(page.text("#config-block"))
            checked = harness.run("signbusd", "--check", "--config", site.config)
            self.assertRegex(checked.stdout, f"(?s)(?=.*{driver})(?=.*/dev/ttyUSB7).*display sign1",
                             checked.stderr)


class Access(Case):
    def test_a_limited_user(self):
        rules = "access:\n  - {user: nobody, displays: [line1], max_priority: 40}\n"
        site, page = self.plant(PLANT + rules), self.page
        site.call("show", display="line1", key="fire", text="FIRE", priority=90)
        page.open("post")
        self.write_notice("everyone", "Break")
        self.assertEqual(page.refusal("Post"), "You may not change the messages of everyone.")
        page.choose("Display or group", "line1")
        page.press("Post")
        page.wait_for_text("Waiting line1", ".result")
        page.type("Priority", "41")
        self.assertEqual(page.refusal("Post"), "Your priority limit here is 40.")

        page.follow("Messages")
        page.wait_for_texts("td[data-heading=Owner]", ["root", "nobody"])
        self.assertEqual(page.refusal("Clear “FIRE” from line1"), "Your priority limit here is 40.")
        page.find("tbody button:enabled").click()
        page.wait_for_texts("td[data-heading=Owner]", ["root"])

        page.open("commands?display=line1")
        self.assertEqual(page.refusal("Run"), "You may not run commands on line1.")
        page.open("port?name=hall")
        self.assertIn("admin right", page.refusal("Scan for addresses"))
        page.follow("Ports")
        self.assertIn("admin right", page.refusal("Reload config"))
        site.reload(PLANT + rules + "  - {user: nobody, admin: yes}\n")
        page.wait(lambda: page.refusal("Reload config") is None, "the new rule")

    def test_a_user_outside_the_group_is_told_how_to_join(self):
        self.plant(PLANT, is_member=False)
        self.page.open()
        self.page.wait_for_text("sudo usermod --append --groups signbus nobody", "#banner")


class Restart(Case):
    def test_the_picture_goes_stale_and_recovers(self):
        page = self.page
        page.open()
        page.wait_for_text("signbus is not running", "#banner")
        site = self.plant(PLANT)
        site.call("show", display="line1", text="Before", durable=True)
        page.wait_for_text("Before", ".sign")

        site.kill_daemon()
        page.wait_for_text("This picture is stale", "#banner")
        self.assertNotIn("Confirmed", page.text())
        page.follow("Post")
        self.write_notice("line2", "Typed meanwhile")
        self.assertEqual(page.refusal("Post"), "signbus is not connected.")

        self.start_daemon(site)
        page.wait_for_texts("#banner", [""])
        page.press("Post")
        site.wait_for_lines("line2", ["Typed meanwhile", ""])
        page.follow("Signs")
        page.wait_for_texts(".sign", ["Before", "Typed meanwhile", "Blank"])


class InCockpit(Case):
    def test_every_view_has_labels_and_fits_a_phone(self):
        site, page = self.plant(PLANT), self.page
        site.call("show", display="line1", key="k" * 200, text="x" * 200)
        page.resize(browser.PHONE)
        for view in VIEWS:
            page.open(view)
            page.find("h1")
            self.assertEqual(page.script("""
                return [...document.querySelectorAll("input, select, textarea, button, a")]
                    .filter(it => !it.labels?.length && !it.ariaLabel &&
                                  !(it.matches("a, button") && it.textContent))
                    .map(it => it.outerHTML)"""), [], view)
            self.assertLessEqual(page.script("return document.documentElement.scrollWidth"),
                                 browser.PHONE[0], view)
            if view == "post":
                self.assertGreater(page.control("Display or group").rect["width"], 300)

    def test_an_idle_page_sends_nothing(self):
        # The ports view gets its counters once a second, which gives the test its clock.
        self.plant(PLANT)
        page = self.page
        page.open("ports")
        page.wait_for_text("%")
        page.script("""
            const { send } = WebSocket.prototype, { parse } = JSON;
            window.requests = window.seconds = 0;
            WebSocket.prototype.send = function (data) {
                window.requests += typeof data !== "string"; // only our channels are binary
                send.call(this, data);
            };
            JSON.parse = text => {
                window.seconds += text.includes('"counters"') && text.includes('"hall"');
                return parse(text);
            };""")
        page.wait(lambda: page.script("return seconds") >= 2, "two seconds of counters")
        self.assertEqual(page.script("return requests"), 0)
        page.press("Reload config")
        self.assertGreater(page.script("return requests"), 0)

    def test_the_shell_lists_the_page_and_sets_its_theme(self):
        self.plant(PLANT)
        page = self.page
        page.open_shell()
        page.follow("line1")
        page.wait(lambda: page.driver.current_url.endswith("/signbus#/display?name=line1"),
                  "the shell's address to follow")

        def wait_for_scheme(scheme):
            source = "return getComputedStyle(document.documentElement).colorScheme"
            page.wait(lambda: page.script(source) == scheme, f"a {scheme} page")

        def choose_style(style):
            page.driver.switch_to.default_content()
            page.find("//nav//a[normalize-space()='Signs']")
            page.find("#toggle-menu").click()
            page.find(f"//button[normalize-space()='{style}']").click()
            page.find("#toggle-menu").send_keys(Keys.ESCAPE)
            page.enter_frame()

        page.prefer(color_scheme="dark")
        wait_for_scheme("dark")
        choose_style("Light")
        wait_for_scheme("light")
        page.script("localStorage.clear()")

        # The shell has complaints of its own, about a system without systemd.
        self.assertEqual([it for it in page.complaints() if "/signbus/" in it], [])


if __name__ == "__main__":
    browser.isolate()
    harness.main()
