PROGRAMS := .peers/programs

.PHONY: programs

# Helm, Docker Compose and Valkey as conda-forge builds them. Without micromamba, those on PATH are used.
programs: $(if $(shell command -v micromamba),$(PROGRAMS)/.installed)

$(PROGRAMS)/.installed: make/programs.mk
	micromamba create --quiet --yes --prefix $(CURDIR)/$(PROGRAMS) --override-channels --channel conda-forge \
		kubernetes-helm=4 docker-compose=5 valkey-server=9
	touch $@
