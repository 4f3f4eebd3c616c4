{{- include "paretoshop.fillInDefaults" . -}}
{{- if .Values.keda.enabled }}
{{- $kafka := .Values.kafka }}
{{- if eq $kafka.sasl.mechanism "OAUTHBEARER" }}
{{- fail "keda.enabled does not work with OAUTHBEARER, as KEDA cannot read a token file" }}
{{- end }}
{{- if gt (int .Values.keda.minReplicas) (int .Values.keda.maxReplicas) }}
{{- fail "keda.minReplicas is above keda.maxReplicas" }}
{{- end }}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "paretoshop.metadata" (list . dict) | nindent 2 }}
spec:
  scaleTargetRef:
    name: {{ include "paretoshop.name" . }}
  minReplicaCount: {{ .Values.keda.minReplicas }}
  maxReplicaCount: {{ .Values.keda.maxReplicas }}
  advanced:
    horizontalPodAutoscalerConfig:
      # KEDA's own name for it may exceed 63 characters.
      name: {{ include "paretoshop.name" . }}
  triggers:
    - type: kafka
      metadata:
        bootstrapServers: {{ $kafka.bootstrapServers | quote }}
        consumerGroup: {{ $kafka.groupId | quote }}
        topic: {{ printf "%s.requests" $kafka.topicPrefix | quote }}
        lagThreshold: {{ .Values.keda.lagThreshold | int | quote }}
        offsetResetPolicy: earliest
        # A long solve holds the committed offset still, and KEDA would then hide the backlog behind it.
        excludePersistentLag: "false"
        tls: {{ ternary "enable" "disable" $kafka.tls.enabled }}
        sasl: {{ get (dict "" "none" "PLAIN" "plaintext" "SCRAM-SHA-256" "scram_sha256" "SCRAM-SHA-512" "scram_sha512") $kafka.sasl.mechanism }}
      {{- if or $kafka.sasl.secret $kafka.tls.caSecret $kafka.tls.clientSecret }}
      authenticationRef:
        name: {{ include "paretoshop.name" . }}
      {{- end }}
{{- end }}
