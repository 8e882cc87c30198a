.PHONY: check-install

# The install from git takes the last commit, not the working tree.
check-install: install
	$(BIN)/pytest tests/install/check_install.py
