libsim_a_SOURCES += \
	src/sim/child.c src/sim/child.h \
	src/sim/local.c src/sim/local.h \
	src/sim/pty.c src/sim/pty.h \
	src/sim/trace.c src/sim/trace.h

bin_PROGRAMS += signbus-sim
signbus_sim_LDADD = libsim.a $(LDADD)
signbus_sim_SOURCES = \
	src/sim/caller.c src/sim/caller.h \
	src/sim/canvas.c src/sim/canvas.h \
	src/sim/control.c src/sim/control.h \
	src/sim/counter.c src/sim/counter.h \
	src/sim/gallery.c src/sim/gallery.h \
	src/sim/keys.c src/sim/keys.h \
	src/sim/main.c \
	src/sim/options.c src/sim/options.h \
	src/sim/paste.c src/sim/paste.h \
	src/sim/picture.c src/sim/picture.h \
	src/sim/plant.c src/sim/plant.h \
	src/sim/reading.c src/sim/reading.h \
	src/sim/runner.c src/sim/runner.h \
	src/sim/script.c src/sim/script.h \
	src/sim/sim.h \
	src/sim/step.c src/sim/step.h \
	src/sim/terminal.c src/sim/terminal.h \
	src/sim/view.c src/sim/view.h

dist_man_MANS += man/signbus-sim.1
EXTRA_DIST += conf/demo.sim conf/demo.yaml scripts/demo tests/e2e/harness.py
E2E_TESTS += tests/e2e/test_demo.py tests/e2e/test_five_protocols.py tests/e2e/test_sim.py
