# `make bench MEASURES='latency idle'` takes only some measures; MEASURES=--help lists them.
EXTRA_PROGRAMS += bench/probe
bench_probe_LDADD = libsim.a $(LDADD)
CLEANFILES += bench/probe
EXTRA_DIST += bench/load.py bench/measures.py bench/rig.py bench/rivals.py bench/run.py

.PHONY: bench
bench: signbusd signbus-sim bench/probe
	$(AM_V_at)SIGNBUS_BUILD='$(abs_builddir)' PYTHONPATH='$(abs_srcdir)/tests/e2e' \
		BENCH_CFLAGS='$(CFLAGS) $(SANITIZER_CFLAGS)' $(PYTHON) -B $(srcdir)/bench/run.py $(MEASURES)
