# To add a value to the chart, add it to values.schema.json and files/added-values.yaml too.

image:
  # No image is published. Build the Dockerfile, and push it to a registry of yours.
  repository: paretoshop
  # The chart's appVersion, if empty.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# Unused while keda.enabled: an upgrade then keeps the number that is running.
replicas: 2

kafka:
  bootstrapServers: kafka:9092
  topicPrefix: paretoshop
  groupId: paretoshop
  createTopics: true
  # These four apply to the topics that the service creates, and not to those that exist.
  partitions: 6
  # Three copies, or as many as the cluster has brokers, if 0.
  replicationFactor: 0
  # 2 with three or more copies, and else 1, if 0.
  minInsyncReplicas: 0
  # Adds to the topics' settings, or overrides them. An empty string leaves a setting out, as in {segment.ms: ""}.
  topicConfig: {}
  # zstd, lz4, snappy, gzip or none.
  compression: zstd
  sessionTimeoutSeconds: 10
  tls:
    enabled: false
    # An existing Secret with the authorities to trust, in PEM form. The system's, if empty.
    caSecret: ""
    caKey: ca.crt
    # An existing Secret with the client's certificate and key, for mutual TLS.
    clientSecret: ""
    certKey: tls.crt
    keyKey: tls.key
    # The entry of clientSecret that holds the key's password, if it has one.
    keyPasswordKey: ""
  sasl:
    # PLAIN, SCRAM-SHA-256, SCRAM-SHA-512 or OAUTHBEARER. No SASL, if empty.
    mechanism: ""
    # An existing Secret with a user name and password, or with a token.
    secret: ""
    usernameKey: username
    passwordKey: password
    tokenKey: token
    # Sent with the token of OAUTHBEARER, as in {logicalCluster: lkc-abc123}.
    extensions: {}

# One for each whole CPU of the limit, or else of the request, if 0.
workers: 0
# Running solves search on the cores of idle workers too.
lendCores: true
# An even share of the memory limit, or 2048 with no limit, if 0.
workerMemoryMb: 0
maxBudgetSeconds: 300
# The pod's grace period is 10 s longer.
shutdownSeconds: 20
httpPort: 8080
logLevel: info

# A CPU limit throttles solves and is best left out.
resources:
  requests:
    cpu: 2
    memory: 1Gi
  limits:
    memory: 4Gi

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  seccompProfile:
    type: RuntimeDefault
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]

# An existing one. Its token is not mounted.
serviceAccountName: ""
podLabels: {}
podAnnotations: {}
priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}
topologySpreadConstraints: []
extraEnv: []
extraVolumes: []
extraVolumeMounts: []

# The dispatchers' live page, behind the Service <name>-board on port 80. It needs a token, a proxy or open reading.
# Its pods take the Kafka settings, and the pod settings above, from the service.
board:
  enabled: false
  replicas: 2
  # An existing Secret with the token that lets a browser read and act.
  tokenSecret: ""
  tokenKey: token
  # Addresses or networks of the proxies whose userHeader names the user. Keep other pods out with networkPolicy.boardFrom.
  trustedProxies: []
  userHeader: X-Forwarded-User
  # Lets anybody who reaches the board read it.
  openReading: false
  # The host names under which browsers with no token reach it.
  allowedHosts: []
  maxStreams: 500
  resources:
    requests:
      cpu: 100m
      memory: 256Mi
    limits:
      memory: 1Gi

# These two need the Prometheus Operator. Their labels are what its Prometheus selects by.
serviceMonitor:
  enabled: false
  interval: 15s
  labels: {}
prometheusRule:
  enabled: false
  labels: {}

# A ConfigMap for Grafana's dashboard sidecar.
dashboard:
  enabled: false
  labels:
    grafana_dashboard: "1"

podDisruptionBudget:
  enabled: false
  maxUnavailable: 1

networkPolicy:
  enabled: false
  # Peers that may reach the HTTP port. Any pod of the cluster, if empty.
  metricsFrom: []
  # Peers that may reach the board. Any pod of the cluster, if empty.
  boardFrom: []
  # Peers at which Kafka may be reached. Any, if empty.
  kafkaTo: []
  # Ports that the brokers advertise besides those in kafka.bootstrapServers.
  extraKafkaPorts: []

# Scales on the lag of the requests topic. KEDA must be able to resolve kafka.bootstrapServers from its own namespace.
keda:
  enabled: false
  minReplicas: 1
  maxReplicas: 6
  # Waiting requests for each replica.
  lagThreshold: 10
