libsignbus_a_SOURCES += \
	src/client/box.c src/client/box.h \
	src/client/client.c src/client/client.h \
	src/client/remote.c src/client/remote.h

bin_PROGRAMS += signbusctl
signbusctl_SOURCES = \
	src/ctl/ctl.c src/ctl/ctl.h \
	src/ctl/events.c src/ctl/events.h \
	src/ctl/follow.c src/ctl/follow.h \
	src/ctl/input.c src/ctl/input.h \
	src/ctl/inspect.c \
	src/ctl/main.c \
	src/ctl/metrics.c src/ctl/metrics.h \
	src/ctl/panel.c src/ctl/panel.h \
	src/ctl/print.c src/ctl/print.h \
	src/ctl/send.c \
	src/ctl/status.c \
	src/ctl/table.c src/ctl/table.h \
	src/ctl/verbs.c src/ctl/verbs.h \
	src/ctl/watch.c

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = completions/signbusctl
dist_man_MANS += man/signbusctl.1
dist_doc_DATA += docs/monitoring.md

UNIT_TESTS += tests/unit/test_ctl
tests_unit_test_ctl_SOURCES = tests/unit/test_ctl.c \
	src/ctl/input.c src/ctl/metrics.c src/ctl/panel.c src/ctl/print.c src/ctl/table.c
tests_unit_test_ctl_LDADD = $(TEST_LDADD)
E2E_TESTS += tests/e2e/test_ctl.py tests/e2e/test_ctl_live.py tests/e2e/test_ctl_usage.py
