"""signbus-mqtt's config, passwords and TLS."""

import re
import shutil
import ssl
import unittest

import harness
import mqtt_harness
from mqtt_harness import tool


@mqtt_harness.needs_bridge
class Config(harness.Case):
    def check(self, text):
        config = self.directory() / "mqtt.yaml"
        config.write_text(text)
        (config.parent / "blank").write_text("\n")
        return harness.run("signbus-mqtt", "--check", "--config", config)

    def test_the_shipped_config_exits_cleanly(self):
        result = harness.run("signbus-mqtt", "--config", harness.SOURCE / "conf/mqtt.yaml")
        self.assertEqual(result.returncode, 0)
        self.assertIn("set 'host'", result.stderr)

    def test_errors_have_a_place_and_a_cause(self):
        for text, cause in [
            ("hots: a", r"1:1: .*host"),
            ("gateway: a", r"1:1: host is missing"),
            ("host: ws://a", r"1:7: host: the scheme must be mqtt://"),
            ("host: a:1883\nport: 1884", r"2:7: port is 1884, but host has port 1883"),
            ("host: mqtts://a\ntls: no", r"2:6: the scheme in host means TLS"),
            ("host: [::1]:1883", r"1:\d+: .*quot"),
            ("host: a\ngateway: x/y", r"2:10: gateway is one level"),
            ("host: a\ngateway: all", r"2:10: .*overlap"),
            ("host: a\nshared_prefix: signbus", r"2:16: .*overlap"),
            ("host: a\nprefix: a/+", r"2:9: prefix cannot hold"),
            ("host: a\nkeepalive: 1s", r"2:12: "),
            ("host: a\npassword_file: mqtt.yaml", r"2:16: a password needs a username"),
            ("host: a\nusername: u\npassword_file: none", r"3:16: cannot read /.*/none"),
            ("host: a\nusername: u\npassword_file: blank", r"3:16: blank is empty or missing"),
            ("host: a\nca_file: mqtt.yaml", r"2:10: .* not in PEM form"),
            ("host: a\ntls: no\nca_file: blank", r"3:10: ca_file has no use"),
            ("host: a\ncert_file: blank", r"2:12: cert_file and key_file go together"),
            ("host: a\nkey_file: blank", r"2:11: .* go together\n(?!.*has no use)"),
        ]:
            with self.subTest(text):
                result = self.check(text)
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stderr, r"mqtt\.yaml:" + cause)
        self.assertEqual(self.check("host: a:1884\nport: 1884\ngateway: g").returncode, 0)

    def test_usage(self):
        self.assertIn("--check", harness.run("signbus-mqtt", "--help").stdout)
        self.assertRegex(harness.run("signbus-mqtt", "--version").stdout, r"^signbus-mqtt \d")
        for word in ("--chekc", "--config", "stray"):
            self.assertEqual(harness.run("signbus-mqtt", word).returncode, 2)

    def test_every_key_is_in_the_manual(self):
        source = (harness.SOURCE / "src/mqtt/settings.c").read_text()
        manual = (harness.SOURCE / "man/signbus-mqtt.8").read_text()
        entries = " ".join(re.findall(r"^\.TP\n(.*)", manual, re.M)).split()
        keys = re.findall(r'\{"(\w+)", CONFIG_', source)
        self.assertIn("host", keys)
        self.assertEqual([key for key in keys if key not in entries], [])


@mqtt_harness.needs_bridge
@mqtt_harness.needs_broker
@unittest.skipUnless(shutil.which("openssl"), "needs openssl")
class Security(mqtt_harness.Case):
    def setUp(self):
        self.files = self.directory()
        self.it = self.site(harness.ONE_SIGN)
        self.ca = self.certify("ca")

    def certify(self, name, address=None):
        """Makes NAME.pem and NAME.key: an authority, or with an address one signed by "ca"."""
        signed = ["-CA", "ca.pem", "-CAkey", "ca.key", "-addext", f"subjectAltName=IP:{address}",
                  "-addext", "basicConstraints=CA:FALSE"]
        tool("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
             "-nodes", "-days", 2, "-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out",
             f"{name}.pem", *(signed if address else []), cwd=self.files)
        return self.files / f"{name}.pem"

    def tls_broker(self, address=mqtt_harness.HOST, settings="allow_anonymous true", options=()):
        certificate = self.certify("broker", address)
        return mqtt_harness.Broker(
            self, f"cafile {self.ca}\ncertfile {certificate}\nkeyfile {self.files}/broker.key\n"
            + settings, ["--cafile", self.ca, *options])

    def assert_works(self, broker, text, **keys):
        broker.publish("a/line1/set", text, "-r")
        process = self.bridge(broker, self.it, "a", **keys)
        self.it.wait_for_text("line1", text[:10])
        self.assertEqual(process.stop(), 0)
        return process

    def assert_refused(self, broker, cause, **keys):
        process = self.bridge(broker, self.it, "a", **keys)
        process.wait_for_log("cannot connect to the broker")
        self.assertEqual(process.stop(), 0)
        self.assertRegex(process.log(), cause)
        self.assertNotIn("connected to the broker", process.log())

    def test_tls_checks_the_authority(self):
        broker = self.tls_broker()
        self.assert_refused(broker, "certificate verify failed", ca_file=self.certify("other"))
        self.assert_refused(broker, "certificate verify failed", tls="yes")
        self.assert_refused(broker, "check port and tls")
        self.assert_works(broker, "Long text " * 4000, ca_file=self.ca)
        self.assert_works(broker, "System CAs", tls="yes", env={"SSL_CERT_FILE": str(self.ca)})

    def test_host_may_give_the_port_and_ask_for_tls(self):
        plain, secure = mqtt_harness.Broker(self), self.tls_broker()
        self.assert_works(plain, "Port", host=f"localhost:{plain.port}", port=None)
        self.assert_works(secure, "Scheme", host=f"mqtts://{mqtt_harness.HOST}:{secure.port}",
                          port=None, env={"SSL_CERT_FILE": str(self.ca)})

    def test_tls_checks_the_host_name(self):
        self.assert_refused(self.tls_broker("127.0.0.2"), "host name verification failed",
                            ca_file=self.ca)

    def test_tls_never_falls_back_to_plain(self):
        self.assert_refused(mqtt_harness.Broker(self), "cannot connect", ca_file=self.ca)

    def test_every_packet_in_a_tls_record_is_read(self):
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(self.certify("broker", mqtt_harness.HOST), self.files / "broker.key")
        broker = mqtt_harness.ScriptedBroker(self)
        self.bridge(broker, self.it, "a", ca_file=self.ca, keepalive="1h")
        broker.admit(tls=tls)
        broker.command(500)
        for _ in range(500):
            broker.expect(mqtt_harness.PUBACK)

    def test_a_client_certificate(self):
        certificate, key = self.certify("client", mqtt_harness.HOST), self.files / "client.key"
        broker = self.tls_broker(settings="allow_anonymous true\nrequire_certificate true",
                                 options=["--cert", certificate, "--key", key])
        self.assert_refused(broker, "cannot connect", ca_file=self.ca)
        self.assert_works(broker, "Certified", ca_file=self.ca, cert_file=certificate, key_file=key)

    def test_a_password_from_a_file_or_a_credential(self):
        tool("mosquitto_passwd", "-c", "-b", self.files / "passwords", "signs", "open sesame")
        broker = self.tls_broker(settings=f"password_file {self.files}/passwords",
                                 options=["-u", "signs", "-P", "open sesame"])
        keys = {"ca_file": self.ca, "username": "signs", "password_file": "mqtt.password"}
        beside_config = self.it.directory / "mqtt.password"

        beside_config.write_bytes(b"\xef\xbb\xbfopen sesame\r\n")
        self.assertNotIn("sesame", self.assert_works(broker, "File", **keys).log())
        beside_config.write_text("wrong\n")
        self.assert_refused(broker, "not authorised", **keys)
        (self.files / "mqtt.password").write_text("open sesame")
        self.assert_works(broker, "Credential", env={"CREDENTIALS_DIRECTORY": str(self.files)},
                          **keys)


if __name__ == "__main__":
    harness.main()
