AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/src -I$(srcdir)/tests $(DEPS_CFLAGS) \
	-DSYSCONFDIR='"$(sysconfdir)"' -DLOCALSTATEDIR='"$(localstatedir)"' -DSBINDIR='"$(sbindir)"'
AM_CFLAGS = -std=c11 -pthread $(WARNING_CFLAGS) $(WERROR_CFLAGS) $(SANITIZER_CFLAGS)
AM_LDFLAGS = -Wl,--as-needed
ARFLAGS = cr

bin_PROGRAMS =
sbin_PROGRAMS =
EXTRA_PROGRAMS =
dist_man_MANS =
dist_doc_DATA =
CLEANFILES =
EXTRA_DIST = LICENSE .clang-format .clang-tidy

# libsignbus.a is everything below the programs; libsim.a is the simulated wire and its devices.
noinst_LIBRARIES = libsignbus.a libsim.a
LDADD = libsignbus.a $(DEPS_LIBS) -lm
libsim_a_SOURCES = src/sim/wire.h
libsignbus_a_SOURCES = \
	src/base/alloc.c src/base/alloc.h \
	src/base/buffer.c src/base/buffer.h \
	src/base/clock.c src/base/clock.h \
	src/base/error.c src/base/error.h \
	src/base/file.c src/base/file.h \
	src/base/job.c src/base/job.h \
	src/base/line.c src/base/line.h \
	src/base/log.c src/base/log.h \
	src/base/loop.c src/base/loop.h \
	src/base/macros.h \
	src/base/names.c src/base/names.h \
	src/base/parse.c src/base/parse.h \
	src/base/random.c src/base/random.h \
	src/base/rpc.h \
	src/base/text.c src/base/text.h \
	src/base/timers.c src/base/timers.h

# Tests

UNIT_TESTS = tests/unit/test_base
E2E_TESTS =
EXTRA_DIST += $(E2E_TESTS)
AM_DEFAULT_SOURCE_EXT = .c
TEST_EXTENSIONS = .py
PY_LOG_COMPILER = $(PYTHON) -B
AM_TESTS_ENVIRONMENT = SIGNBUS_BUILD='$(abs_builddir)' SIGNBUS_SOURCE='$(abs_srcdir)' \
	CK_DEFAULT_TIMEOUT=300; export SIGNBUS_BUILD SIGNBUS_SOURCE CK_DEFAULT_TIMEOUT;
TEST_LDADD = libtest.a libsim.a $(LDADD) $(CHECK_LIBS)
tests_unit_test_base_LDADD = $(TEST_LDADD)

check_LIBRARIES = libtest.a
libtest_a_SOURCES = \
	tests/support/fake_clock.c tests/support/fake_clock.h \
	tests/support/main.c tests/support/test.h

if HAVE_TEST_TOOLS
check_PROGRAMS = $(UNIT_TESTS)
TESTS = $(UNIT_TESTS) $(E2E_TESTS)
else
check-local:
	@echo 'The tests need Check and Python 3: install them and run configure again.' >&2; exit 1
endif

include mk/core.mk
include mk/config.mk
include mk/message.mk
include mk/signs.mk
include mk/terminals.mk
include mk/models.mk
include mk/client.mk
include mk/port.mk
include mk/sim.mk
include mk/mqtt.mk
include mk/bench.mk
include mk/package.mk
include mk/e2e.mk
