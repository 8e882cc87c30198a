DEPLOYMENT_TOOLS := .peers/deployment
CLUSTER := .peers/cluster
IMAGE_STORE := $(CURDIR)/.peers/image

.PHONY: check-deployment check-cluster check-image

$(DEPLOYMENT_TOOLS)/.installed: tests/deployment/requirements.txt | $(UV)
	$(UV) venv --quiet --clear --python $(PYTHON) $(DEPLOYMENT_TOOLS)
	$(UV) pip install --quiet --python $(DEPLOYMENT_TOOLS)/bin/python --requirement $<
	touch $@

check-deployment: install programs $(DEPLOYMENT_TOOLS)/.installed
	$(BIN)/pytest tests/deployment/check_files.py tests/deployment/check_chart.py tests/deployment/check_running.py

$(CLUSTER)/.installed: make/deployment.mk
	$(CONDA_CREATE) $(CURDIR)/$(CLUSTER) kubernetes-server=1.34 etcd=3
	touch $@

check-cluster: install programs $(CLUSTER)/.installed
	$(BIN)/pytest tests/deployment/check_cluster.py

# Needs root, and Debian's debootstrap and buildah.
check-image: install
	mkdir -p $(IMAGE_STORE)
	nice tests/deployment/build_image.sh $(IMAGE_STORE)
	$(BIN)/pytest tests/deployment/check_image.py
