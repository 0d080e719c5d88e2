EXTRA_DIST += tests/e2e/outside.py
E2E_TESTS += \
	tests/e2e/test_daemon_clients.py \
	tests/e2e/test_daemon_devices.py \
	tests/e2e/test_daemon_line.py \
	tests/e2e/test_daemon_memory.py \
	tests/e2e/test_daemon_signals.py \
	tests/e2e/test_daemon_start.py \
	tests/e2e/test_daemon_state.py \
	tests/e2e/test_daemon_systemd.py
