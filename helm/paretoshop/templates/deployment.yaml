{{- include "paretoshop.fillInDefaults" . -}}
{{- include "paretoshop.checkSecurity" . -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "paretoshop.metadata" (list . dict) | nindent 2 }}
spec:
  {{- with include "paretoshop.replicas" . }}
  {{ . }}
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
