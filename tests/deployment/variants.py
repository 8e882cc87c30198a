"""Values that between them switch on every part of the chart."""

PEER = {"namespaceSelector": {"matchLabels": {"kubernetes.io/metadata.name": "portal"}}}
PLACEMENT = {
    "podAnnotations": {"team": "fatigue"},
    "podLabels": {"tier": "1"},
    "nodeSelector": {"pool": "compute"},
    "tolerations": [{"key": "compute", "operator": "Exists"}],
}
VARIANTS = {
    "defaults": {},
    "everything": {
        "imagePullSecrets": [{"name": "registry"}],
        "auth": {"apiKeys": {"design": "d" * 16, "fleet": "f" * 16}},
        "settings": {"max_body_bytes": 67108864, "warm_up": False, "cors_origins": ["https://a.example", "*"]},
        "api": PLACEMENT | {"autoscaling": {"enabled": True}, "extraEnv": [{"name": "TZ", "value": "UTC"}]},
        "worker": PLACEMENT | {"autoscaling": {"enabled": True}, "disruptionBudget": {"maxUnavailable": "25%"}},
        "valkey": PLACEMENT | {"existingSecret": "store", "persistence": {"storageClass": "fast"}},
        "ingress": {"enabled": True, "host": "fatigue.example", "className": "nginx", "tlsSecret": "certificate"},
        "serviceMonitor": {"enabled": True, "labels": {"release": "prometheus"}},
        "networkPolicy": {"apiFrom": [PEER]},
    },
    "external": {
        "auth": {"existingSecret": "keys"},
        "valkey": {"enabled": False},
        "externalRedis": {
            "host": "redis.example",
            "port": 6380,
            "existingSecret": "store",
            "tls": {"enabled": True, "existingSecret": "store-tls", "clientCertificate": True},
        },
        "worker": {"autoscaling": {"enabled": True, "type": "keda", "prometheusUrl": "http://prometheus:9090"}},
        "serviceMonitor": {"enabled": True},
        "networkPolicy": {"redisTo": [{"ipBlock": {"cidr": "192.0.2.0/24"}}]},
    },
    "bare": {
        "auth": {"allowAnonymous": True},
        "valkey": {"enabled": False},
        "externalRedis": {"host": "2001:db8::1"},
        "api": {"disruptionBudget": {"enabled": False}},
        "worker": {"disruptionBudget": {"enabled": False}},
        "networkPolicy": {"enabled": False},
    },
}
CUSTOM_KINDS = {"ScaledObject", "ServiceMonitor"}
"""Kubernetes has no schema for these."""
