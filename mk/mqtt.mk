if HAVE_MQTT
bin_PROGRAMS += signbus-mqtt
AM_CPPFLAGS += $(MOSQUITTO_CFLAGS)
signbus_mqtt_LDADD = $(LDADD) $(MOSQUITTO_LIBS)
signbus_mqtt_SOURCES = \
	src/mqtt/backlog.c src/mqtt/backlog.h \
	src/mqtt/bridge.c src/mqtt/bridge.h \
	src/mqtt/broker.c src/mqtt/broker.h \
	src/mqtt/dial.c src/mqtt/dial.h \
	src/mqtt/main.c \
	src/mqtt/request.c src/mqtt/request.h \
	src/mqtt/roster.c src/mqtt/roster.h \
	src/mqtt/settings.c src/mqtt/settings.h
dist_man_MANS += man/signbus-mqtt.8
dist_doc_DATA += docs/mqtt.md

# A site's own config is neither replaced nor removed.
installed_mqtt_config = $(DESTDIR)$(sysconfdir)/signbus/mqtt.yaml

install-data-hook:
	$(MKDIR_P) '$(DESTDIR)$(sysconfdir)/signbus'
	test -e '$(installed_mqtt_config)' || test -h '$(installed_mqtt_config)' || \
	    $(INSTALL_DATA) $(srcdir)/conf/mqtt.yaml '$(installed_mqtt_config)'

uninstall-hook:
	if cmp -s $(srcdir)/conf/mqtt.yaml '$(installed_mqtt_config)'; then \
	    rm '$(installed_mqtt_config)'; \
	fi
endif
EXTRA_DIST += conf/mqtt.yaml

UNIT_TESTS += tests/unit/test_mqtt
tests_unit_test_mqtt_SOURCES = tests/unit/test_mqtt.c src/mqtt/backlog.c src/mqtt/request.c
tests_unit_test_mqtt_LDADD = $(TEST_LDADD)
E2E_TESTS += tests/e2e/test_mqtt.py tests/e2e/test_mqtt_security.py
EXTRA_DIST += tests/e2e/mqtt_harness.py
