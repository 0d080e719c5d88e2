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
endif
EXTRA_DIST += conf/mqtt.yaml systemd/signbus-mqtt.service

UNIT_TESTS += tests/unit/test_mqtt
tests_unit_test_mqtt_SOURCES = tests/unit/test_mqtt.c src/mqtt/backlog.c src/mqtt/request.c
tests_unit_test_mqtt_LDADD = $(TEST_LDADD)
