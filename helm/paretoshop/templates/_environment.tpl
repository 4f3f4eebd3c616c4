{{/* The settings that only the service has, as JSON. */}}
{{- define "paretoshop.serviceSettings" -}}
{{- $kafka := .Values.kafka -}}
{{- dict
  "CREATE_TOPICS" $kafka.createTopics
  "PARTITIONS" $kafka.partitions
  "REPLICATION_FACTOR" ($kafka.replicationFactor | default "")
  "MIN_INSYNC_REPLICAS" ($kafka.minInsyncReplicas | default "")
  "TOPIC_CONFIG" (include "paretoshop.pairs" $kafka.topicConfig)
  "SESSION_TIMEOUT_SECONDS" $kafka.sessionTimeoutSeconds
  "WORKERS" (include "paretoshop.workers" .)
  "LEND_CORES" .Values.lendCores
  "WORKER_MEMORY_MB" (include "paretoshop.workerMemoryMb" .)
  "MAX_BUDGET_SECONDS" .Values.maxBudgetSeconds
  "SHUTDOWN_SECONDS" .Values.shutdownSeconds
  | toJson
-}}
{{- end }}

{{/* Takes the root context and a pod's own settings. Secrets come as files, which follow a rotation; variables would not. */}}
{{- define "paretoshop.environment" -}}
{{- $values := (index . 0).Values -}}
{{- $kafka := $values.kafka }}{{ $tls := $kafka.tls }}{{ $sasl := $kafka.sasl -}}
{{- $settings := dict
  "BOOTSTRAP_SERVERS" $kafka.bootstrapServers
  "TOPIC_PREFIX" $kafka.topicPrefix
  "GROUP_ID" $kafka.groupId
  "COMPRESSION" $kafka.compression
  "SECURITY_PROTOCOL" (print (ternary "" "SASL_" (empty $sasl.mechanism)) (ternary "SSL" "PLAINTEXT" $tls.enabled))
  "SASL_MECHANISM" $sasl.mechanism
  "SASL_EXTENSIONS" (include "paretoshop.pairs" $sasl.extensions)
  "HTTP_HOST" "0.0.0.0"
  "HTTP_PORT" $values.httpPort
  "LOG_LEVEL" $values.logLevel
-}}
{{- range $name, $value := index . 1 }}{{ $_ := set $settings $name $value }}{{ end -}}
{{- if $tls.caSecret }}{{ $_ := set $settings "SSL_CA_FILE" (print "/etc/paretoshop/ca/" $tls.caKey) }}{{ end -}}
{{- if $tls.clientSecret -}}
{{- $_ := set $settings "SSL_CERT_FILE" (print "/etc/paretoshop/client/" $tls.certKey) -}}
{{- $_ := set $settings "SSL_KEY_FILE" (print "/etc/paretoshop/client/" $tls.keyKey) -}}
{{- with $tls.keyPasswordKey }}{{ $_ := set $settings "SSL_KEY_PASSWORD_FILE" (print "/etc/paretoshop/client/" .) }}{{ end -}}
{{- end -}}
{{- if eq $sasl.mechanism "OAUTHBEARER" -}}
{{- $_ := set $settings "SASL_TOKEN_FILE" (print "/etc/paretoshop/sasl/" $sasl.tokenKey) -}}
{{- else if $sasl.mechanism -}}
{{- $_ := set $settings "SASL_PASSWORD_FILE" (print "/etc/paretoshop/sasl/" $sasl.passwordKey) }}
- name: PARETOSHOP_SASL_USERNAME
  valueFrom:
    secretKeyRef:
      name: {{ $sasl.secret | quote }}
      key: {{ $sasl.usernameKey | quote }}
{{- end }}
{{- range $name, $value := $settings }}
{{- if toString $value }}
- name: PARETOSHOP_{{ $name }}
  value: {{ $value | toString | quote }}
{{- end }}
{{- end }}
{{- with $values.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end }}
