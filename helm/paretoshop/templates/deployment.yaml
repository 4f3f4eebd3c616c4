{{- include "paretoshop.fillInDefaults" . -}}
{{- include "paretoshop.checkSecurity" . -}}
{{- $keptReplicas := include "paretoshop.keptReplicas" . -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "paretoshop.metadata" (list . dict) | nindent 2 }}
  {{- if $keptReplicas }}
  annotations:
    paretoshop/keeps-replicas: "true"
  {{- end }}
spec:
  {{- if not .Values.keda.enabled }}
  replicas: {{ .Values.replicas }}
  {{- else if $keptReplicas }}
  replicas: {{ $keptReplicas }}
  {{- end }}
  strategy:
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  selector:
    matchLabels:
      {{- include "paretoshop.selector" . | nindent 6 }}
  template:
    {{- $settings := include "paretoshop.serviceSettings" . | fromJson }}
    {{- include "paretoshop.pod" (dict "root" . "command" "serve" "selector" (include "paretoshop.selector" .) "settings" $settings "secrets" dict "resources" .Values.resources) | trim | nindent 4 }}
