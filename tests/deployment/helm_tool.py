"""Helm's engine and the Kubernetes schemas, as a command. It runs in the environment of requirements.txt."""

import json
import sys

import helm_python as helm
import yaml


def lint(chart, values):
    return helm.lint(chart, values, strict=True, kube_version="v1.30.0")


def render(chart, values, release):
    try:
        with helm.Chart.load(chart) as loaded:
            loaded.validate_schema(values)
            files = loaded.render(values, name=release, namespace="fatigue")
    except helm.HelmError as error:
        sys.exit(str(error))
    texts = (text for name, text in sorted(files.items()) if name.endswith(".yaml"))
    return [document for text in texts for document in yaml.safe_load_all(text) if document]


def validate(documents, versions):
    """Unlike the package's own command, this fails on a kind that it does not know."""
    import kubernetes_validate

    return [kubernetes_validate.validate(each, version, strict=True) for version in versions for each in documents]


if __name__ == "__main__":
    operation = {"lint": lint, "render": render, "validate": validate}[sys.argv[1]]
    json.dump(operation(**json.load(sys.stdin)), sys.stdout)
