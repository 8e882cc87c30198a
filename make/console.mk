CHROMIUM_FOUND := $(BIN)/python -m tests.console.chromium

.PHONY: chromium check-console

# Fails unless Chromium is there, so that the console's tests cannot be skipped. Installing it needs root and apt.
chromium: install
	$(CHROMIUM_FOUND) || (apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium && $(CHROMIUM_FOUND))

check-console: chromium
	$(BIN)/pytest tests/console
