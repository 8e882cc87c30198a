TYPESCRIPT_CLIENT := tests/contract/typescript

.PHONY: check-contract

$(TYPESCRIPT_CLIENT)/node_modules/.installed: $(TYPESCRIPT_CLIENT)/package-lock.json
	cd $(TYPESCRIPT_CLIENT) && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
	touch $@

check-contract: install $(TYPESCRIPT_CLIENT)/node_modules/.installed
	$(BIN)/pytest -n 2 --dist loadfile tests/contract/check_*.py
