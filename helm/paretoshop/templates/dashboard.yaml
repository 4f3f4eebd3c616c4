{{- include "paretoshop.fillInDefaults" . -}}
{{- if .Values.dashboard.enabled }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "paretoshop.metadata" (list . .Values.dashboard.labels) | nindent 2 }}
data:
  paretoshop.json: |
    {{- .Files.Get "files/dashboard.json" | nindent 4 }}
{{- end }}
