# Each value that the first release lacked, with its default from values.yaml. A test keeps the two files alike.
# A template cannot read values.yaml itself, and `helm upgrade --reuse-values` puts the old release's in its place.
kafka.replicationFactor: 0
kafka.minInsyncReplicas: 0
kafka.topicConfig: {}
kafka.compression: zstd
kafka.sasl.extensions: {}
lendCores: true
board.enabled: false
board.replicas: 2
board.tokenSecret: ""
board.tokenKey: token
board.trustedProxies: []
board.userHeader: X-Forwarded-User
board.openReading: false
board.allowedHosts: []
board.maxStreams: 500
board.resources:
  requests:
    cpu: 100m
    memory: 256Mi
  limits:
    memory: 1Gi
networkPolicy.boardFrom: []
