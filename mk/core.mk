libsignbus_a_SOURCES += \
	src/api/admin.c \
	src/api/api.c src/api/api.h \
	src/api/call.c src/api/call.h \
	src/api/change.c \
	src/api/events.c \
	src/api/listener.c src/api/listener.h \
	src/api/query.c \
	src/api/server.c src/api/server.h \
	src/api/session.c \
	src/api/tally.c src/api/tally.h \
	src/api/targets.c \
	src/base/member.c src/base/member.h \
	src/bus/bus.c src/bus/bus.h \
	src/bus/commands.c \
	src/bus/counters.c src/bus/counters.h \
	src/bus/display.c \
	src/bus/echo.c src/bus/echo.h \
	src/bus/engine.h \
	src/bus/exchange.c src/bus/exchange.h \
	src/bus/outcome.c src/bus/outcome.h \
	src/bus/paint.c \
	src/bus/scan.c \
	src/bus/settings.h \
	src/bus/turns.c src/bus/turns.h \
	src/driver/driver.h \
	src/driver/frame.c src/driver/frame.h \
	src/gateway/display.c src/gateway/display.h \
	src/gateway/gateway.c src/gateway/gateway.h \
	src/gateway/message_json.c src/gateway/message_json.h \
	src/gateway/port.c src/gateway/port.h \
	src/gateway/saver.c src/gateway/saver.h \
	src/gateway/state.c src/gateway/state.h \
	src/gateway/state_file.c src/gateway/state_file.h

sbin_PROGRAMS += signbusd
signbusd_SOURCES = \
	src/daemon/daemon.c src/daemon/daemon.h \
	src/daemon/main.c \
	src/daemon/service.c src/daemon/service.h

libtest_a_SOURCES += \
	tests/support/rig.c tests/support/rig.h tests/support/rig_client.c tests/support/rig_line.c \
	tests/support/sites.h
UNIT_TESTS += tests/unit/test_turns
tests_unit_test_turns_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_exchange
tests_unit_test_exchange_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_bus
tests_unit_test_bus_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_health
tests_unit_test_health_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_api
tests_unit_test_api_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_state
tests_unit_test_state_LDADD = $(TEST_LDADD)
UNIT_TESTS += tests/unit/test_simulation
tests_unit_test_simulation_LDADD = $(TEST_LDADD)

dist_man_MANS += man/signbusd.8 man/signbus-api.7
dist_doc_DATA += docs/architecture.md docs/troubleshooting.md
