# docs/deployment.md explains these. values.schema.json refuses unknown ones.

fullnameOverride: ""

image:
  # No image is published: build the Dockerfile and push it to a registry of yours.
  repository: beachmark
  # Empty means the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# Choose one. With none, a key is made for the tenant "default" and kept over upgrades.
auth:
  # TENANT: KEY, with keys of 16 characters or more.
  apiKeys: {}
  # A secret that holds TENANT:KEY,TENANT:KEY under existingSecretKey.
  existingSecret: ""
  existingSecretKey: api-keys
  # No keys: whoever reaches the API can read and run every job.
  allowAnonymous: false

# The service's settings, by their names in lower case and without BEACHMARK_, such as `retention_seconds: 604800`.
settings: {}

api:
  replicas: 2
  resources:
    requests: {cpu: 250m, memory: 256Mi}
    limits: {memory: 4Gi}
  autoscaling:
    enabled: false
    minReplicas: 2
    maxReplicas: 6
    targetCPUUtilizationPercentage: 70
  disruptionBudget:
    enabled: true
    maxUnavailable: 1
  # Uploads wait here to be read, and a pod that overfills it is evicted. Allow several of settings.max_upload_bytes.
  tmpSize: 8Gi
  extraEnv: []
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}

worker:
  replicas: 2
  # Long jobs at once in each pod. Request as many cores.
  concurrency: 2
  # How long a stopping worker goes on with its jobs before it hands them back to the queue.
  shutdownSeconds: 15
  resources:
    requests: {cpu: "2", memory: 2Gi}
    limits: {memory: 6Gi}
  autoscaling:
    enabled: false
    # hpa reads the queue's depth from the cluster's external metrics API; keda reads it from prometheusUrl.
    type: hpa
    prometheusUrl: ""
    # The labels that tell this release's metrics from others. Empty means those that the ServiceMonitor gives.
    metricLabels: {}
    minReplicas: 1
    maxReplicas: 10
    queuedPerWorker: 4
    scaleDownSeconds: 300
  disruptionBudget:
    enabled: true
    maxUnavailable: 1
  tmpSize: 2Gi
  extraEnv: []
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  seccompProfile: {type: RuntimeDefault}
securityContext:
  readOnlyRootFilesystem: true
  allowPrivilegeEscalation: false
  capabilities: {drop: [ALL]}

# One Valkey server with its own volume. Turn it off to use externalRedis.
valkey:
  enabled: true
  image:
    repository: valkey/valkey
    tag: "9.0"
    pullPolicy: IfNotPresent
  # With neither, a password is made and kept over upgrades.
  password: ""
  existingSecret: ""
  existingSecretKey: redis-password
  # New jobs are refused near this size. Keep the memory limit at twice as much, for rewrites of the log.
  maxMemory: 2gb
  # always: an accepted job is on disk. everysec: faster on slow disks, but a node's crash can lose the last second.
  appendFsync: always
  persistence:
    size: 10Gi
    # Empty means the cluster's default.
    storageClass: ""
  resources:
    requests: {cpu: 250m, memory: 2Gi}
    limits: {memory: 4Gi}
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}

# Redis 7 or later, or Valkey; not in cluster mode; with `maxmemory-policy noeviction`.
externalRedis:
  host: ""
  port: 6379
  database: 0
  username: ""
  password: ""
  existingSecret: ""
  existingSecretKey: redis-password
  tls:
    enabled: false
    # A secret with ca.crt. Without it, the image's public authorities are trusted.
    existingSecret: ""
    # Also present the secret's tls.crt and tls.key to the server.
    clientCertificate: false

service:
  type: ClusterIP
  port: 80
  annotations: {}

ingress:
  enabled: false
  className: ""
  host: ""
  # A secret with the host's certificate. Without TLS, API keys travel in the clear.
  tlsSecret: ""
  annotations: {}

# Needs the Prometheus Operator.
serviceMonitor:
  enabled: false
  interval: 15s
  labels: {}

networkPolicy:
  enabled: true
  # Peers that may call the API, such as the ingress controller and Prometheus. Empty means all.
  apiFrom: []
  # Peers that hold the external Redis. Empty means any address, on its port alone.
  redisTo: []
