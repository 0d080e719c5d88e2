# The service

UNITS = systemd/signbus.service systemd/signbus.socket
if HAVE_MQTT
UNITS += systemd/signbus-mqtt.service
endif
sysusersdir = $(prefix)/lib/sysusers.d
dist_sysusers_DATA = systemd/sysusers.d/signbus.conf
dist_examples_DATA += systemd/70-signbus.rules
installed_units = $(DESTDIR)$(systemdsystemunitdir)

# The units are written with the paths of the Debian package.
.PHONY: install-units uninstall-units
install-data-local: install-units
install-units:
	$(MKDIR_P) '$(installed_units)'
	for unit in $(UNITS); do \
	    target='$(installed_units)'/$${unit##*/}; \
	    $(SED) -e 's|/etc/signbus|$(sysconfdir)/signbus|g' -e 's|=/usr/sbin/|=$(sbindir)/|' \
	        -e 's|=/usr/bin/|=$(bindir)/|' $(srcdir)/$$unit >"$$target" && \
	    chmod 644 "$$target" || exit; \
	done

uninstall-local: uninstall-units
uninstall-units:
	for unit in $(UNITS); do rm -f '$(installed_units)'/$${unit##*/}; done

installcheck-local:
	grep -Fx 'ExecStart=$(sbindir)/signbusd' '$(installed_units)/signbus.service'
	'$(DESTDIR)$(sbindir)/signbusd' --check --config '$(installed_config)'
	'$(DESTDIR)$(bindir)/signbusctl' --version
	'$(DESTDIR)$(bindir)/signbus-sim' --version

# Packages and scripts

E2E_TESTS += tests/e2e/test_units.py
dist_doc_DATA += docs/installing.md docs/ports.md docs/testing.md
EXTRA_DIST += \
	.ci/run \
	debian/changelog debian/control debian/copyright debian/rules debian/source/format \
	debian/signbus.install debian/signbus.postrm \
	debian/signbus-mqtt.install \
	debian/signbus-sim.examples debian/signbus-sim.install \
	debian/tests/control debian/tests/service debian/tests/simulator \
	scripts/check-layers scripts/package scripts/setup scripts/test scripts/test-vm scripts/vm-root \
	systemd/signbus-mqtt.service systemd/signbus.service systemd/signbus.socket \
	tests/vm/agent.service tests/vm/guest.py tests/vm/test_guest.py
