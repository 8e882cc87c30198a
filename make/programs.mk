PROGRAMS := .peers/programs
CONDA_CREATE := micromamba create --quiet --yes --override-channels --channel conda-forge --prefix

.PHONY: programs

# Helm, Docker Compose and Valkey as conda-forge builds them. Without micromamba, those on PATH are used.
programs: $(if $(shell command -v micromamba),$(PROGRAMS)/.installed)

$(PROGRAMS)/.installed: make/programs.mk
	$(CONDA_CREATE) $(CURDIR)/$(PROGRAMS) kubernetes-helm=4 docker-compose=5 valkey-server=9
	touch $@
