"""Checks manifests against the schemas of Kubernetes. It runs in the environment of requirements.txt.

Unlike the package's own command, this fails on a kind that it does not know.
"""

import json
import sys

import kubernetes_validate

if __name__ == "__main__":
    documents = json.load(sys.stdin)
    print(*(kubernetes_validate.validate(each, version, strict=True) for version in sys.argv[1:] for each in documents))
