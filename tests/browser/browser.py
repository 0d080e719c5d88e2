"""The page in headless Chromium, through the real cockpit-ws and cockpit-bridge.

This cockpit-ws has no login, and gives a shell to whoever reaches its port. So a program must call
isolate() first, which moves it to network, mount and process namespaces of its own.

Cockpit runs as nobody and the daemon as root, so the daemon's access rules apply to the page.
"""

import os
import pwd
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from selenium import webdriver
from selenium.common.exceptions import NoSuchElementException, StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

import harness

PORT = 9090
SOCKET = Path("/run/signbus/signbus.sock")
USER = pwd.getpwnam("nobody")
OUTER_NETWORK = "SIGNBUS_OUTER_NETWORK"
DESK, PHONE = (1280, 860), (390, 800)

# Debian 13's cockpit.js logs each failure to connect to the daemon, which some tests cause.
HARMLESS = re.compile(r'favicon\.ico|/cockpit\.js \S+ "\[Errno ')


def own_network():
    return os.readlink("/proc/self/ns/net")


def is_isolated():
    return os.environ.get(OUTER_NETWORK, own_network()) != own_network() and os.getpid() == 1


def isolate():
    """Starts the program again in its namespaces. All that it starts there ends with it."""
    if not is_isolated():
        as_root = [] if os.geteuid() == 0 else ["--map-root-user", "--map-auto"]
        os.environ[OUTER_NETWORK] = own_network()
        os.execvp("unshare", ["unshare", *as_root, "--net", "--pid", "--mount-proc", "--kill-child",
                              *sys.orig_argv])
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    os.umask(0o022)
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    cover("/run")
    SOCKET.parent.mkdir()


def cover(directory):
    """Puts an empty file system over a directory, for this program alone."""
    assert is_isolated()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "mode=755", "tmpfs", directory], check=True)


def start_cockpit():
    """Serves the page as `make install` leaves it. Returns the processes."""
    assert is_isolated(), "call isolate() first"
    home = Path(tempfile.mkdtemp(dir="/run"))
    subprocess.run(["make", "-s", "-C", harness.BUILD, f"datadir={home}", "install-dist_pageDATA",
                    *(f"install-dist_page_{part}DATA" for part in ("daemon", "ui", "views"))],
                   env=harness.environment(MAKEFLAGS=""), stdout=subprocess.DEVNULL, check=True)
    shutil.copy(harness.program("signbusctl"), home)
    os.chown(home, USER.pw_uid, USER.pw_gid)
    bus = f"unix:path={home}/bus"

    def start(name, *arguments):
        return harness.Process(
            [name, *arguments], home / f"{Path(name).name}.log",
            user=USER.pw_uid, group=USER.pw_gid, extra_groups=[], cwd=home,
            env={"HOME": str(home), "XDG_DATA_HOME": str(home), "XDG_RUNTIME_DIR": str(home),
                 "XDG_CONFIG_HOME": str(home), "XDG_CACHE_HOME": str(home), "USER": USER.pw_name,
                 "PATH": f"{home}:/usr/bin:/bin", "DBUS_SYSTEM_BUS_ADDRESS": bus})

    # With no system bus, Debian 13's cockpit-bridge crashes in the shell. An empty bus will do.
    dbus = start("dbus-daemon", "--session", f"--address={bus}")
    harness.wait_until((home / "bus").exists, dbus.log)
    server = start("/usr/lib/cockpit/cockpit-ws", "--no-tls", "--address=127.0.0.1",
                   f"--port={PORT}", "--local-session=cockpit-bridge")

    def is_listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", PORT)) == 0

    harness.wait_until(is_listening, server.log)
    return server, dbus


def start_chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    # Inside the namespaces we are root, and Chromium's sandbox refuses to work for root.
    for flag in ("headless", "no-sandbox", "disable-gpu", "disable-quic", "no-first-run",
                 "disable-background-networking", "disable-component-update", "disable-sync",
                 "disable-dev-shm-usage", "no-proxy-server", "hide-scrollbars"):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    options.ignore_local_proxy_environment_variables()
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


def quoted(text):
    assert '"' not in text
    return f'"{text}"'


class Page:
    """Works the page as a user does: by the labels of its controls, and by what is on view."""

    def __init__(self):
        self.cockpit = start_cockpit()
        self.driver = start_chromium()
        self.resize(DESK)

    def close(self):
        self.driver.quit()
        for process in self.cockpit:
            process.stop()

    def open(self, view=""):
        """Loads the page by itself, which is much quicker than inside Cockpit's shell."""
        self.driver.get("about:blank")
        self.driver.get(f"http://127.0.0.1:{PORT}/cockpit/@localhost/signbus/index.html#/{view}")

    def open_shell(self):
        self.driver.get(f"http://127.0.0.1:{PORT}/signbus")
        self.enter_frame()

    def enter_frame(self):
        self.driver.switch_to.frame(self.find("iframe[name$='/signbus'][data-loaded]"))

    def resize(self, size):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})

    def prefer(self, **features):
        """Sets the system's preferences, such as color_scheme="dark"."""
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [
            {"name": "prefers-" + name.replace("_", "-"), "value": value}
            for name, value in features.items()]})

    def script(self, source, *arguments):
        return self.driver.execute_script(source, *arguments)

    def complaints(self):
        """The console's warnings and errors since the last call. They include those of the CSP."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["level"] in ("WARNING", "SEVERE")
                and not HARMLESS.search(entry["message"])]

    # Reading

    def wait(self, condition, what):
        def attempt():
            try:
                return condition()
            except (NoSuchElementException, StaleElementReferenceException):
                return None

        return harness.wait_until(
            attempt, lambda: f"{what} in:\n{self.text('body')}\n{self.complaints()}")

    def find(self, selector):
        """Waits for an element. A selector that starts with / is XPath, and any other is CSS."""
        kind = By.XPATH if selector.startswith("/") else By.CSS_SELECTOR
        return self.wait(lambda: self.driver.find_element(kind, selector), selector)

    def texts(self, selector):
        return self.script("return [...document.querySelectorAll(arguments[0])]"
                           ".map(it => it.innerText ?? it.ariaLabel)", selector)

    def text(self, selector="main"):
        return "\n".join(self.texts(selector))

    def wait_for_text(self, text, selector="main"):
        self.wait(lambda: text in self.text(selector), f"{text!r} in {selector}")

    def wait_for_texts(self, selector, texts):
        self.wait(lambda: self.texts(selector) == texts, f"{selector} to be {texts}")

    def control(self, label):
        """The last control with this label."""
        name = f"normalize-space()={quoted(label)}"
        return self.find(f"/descendant::*[@id=//label[{name}]/@for or @aria-label={quoted(label)} "
                         f"or self::input[parent::label[{name}]]][last()]")

    def button(self, name):
        return self.find(f"//button[.={quoted(name)} or @aria-label={quoted(name)}]")

    def refusal(self, name):
        """The reason beside a disabled button, or None if it is enabled."""
        button = self.button(name)
        return None if button.is_enabled() else button.find_element(By.XPATH, "../span").text

    # Acting

    def follow(self, link):
        self.find(f"//a[.={quoted(link)}]").click()

    def press(self, name):
        self.wait(lambda: self.button(name).is_enabled(), f"{name} to be enabled")
        self.button(name).click()

    def type(self, label, text):
        control = self.control(label)
        control.clear()
        control.send_keys(text)

    def choose(self, label, value):
        """Types nothing, but has the events of a user's choice, which Selenium's click lacks."""
        self.wait(lambda: Select(self.control(label)).select_by_value(value) or True, value)
        self.script("arguments[0].dispatchEvent(new Event('input', {bubbles: true}))",
                    self.control(label))


class Case(harness.Case):
    """Tests that share one Cockpit and one browser. Each fails if the console has a complaint."""

    page = None

    def setUp(self):
        Case.page = Case.page or Page()
        self.page.resize(DESK)
        self.page.prefer()

    def tearDown(self):
        complaints = self.page.complaints()
        self.page.driver.get("about:blank")
        self.assertEqual(complaints, [])

    def plant(self, config, is_member=True):
        """A simulated site whose daemon listens where the page looks for it."""
        site = self.site(config, daemon=False)
        site.socket = SOCKET
        self.start_daemon(site, is_member)
        site.settle()
        return site

    def start_daemon(self, site, is_member=True):
        """Its socket is open to the daemon's group, which stands for the group signbus."""
        site.start_daemon(group=USER.pw_gid if is_member else 0)


def run_alone(job, kind=Case):
    """Calls job(case), for a program that is no test suite."""
    isolate()
    case = kind()
    case.setUp()
    try:
        job(case)
    finally:
        case.page.close()
        case.doCleanups()
