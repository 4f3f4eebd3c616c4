{{- include "paretoshop.fillInDefaults" . -}}
{{- $board := .Values.board }}
{{- if $board.enabled }}
{{- if not (or $board.tokenSecret $board.trustedProxies $board.openReading) }}
{{- fail "the board needs board.tokenSecret, board.trustedProxies or board.openReading" }}
{{- end }}
{{- $settings := dict
  "TOKEN_FILE" (ternary "" (print "/etc/paretoshop/board/" ($board.tokenKey | default "token")) (empty $board.tokenSecret))
  "TRUSTED_PROXIES" (join "," $board.trustedProxies)
  "USER_HEADER" $board.userHeader
  "OPEN_READING" ($board.openReading | default "")
  "ALLOWED_HOSTS" (join "," $board.allowedHosts)
  "MAX_STREAMS" $board.maxStreams
}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "paretoshop.boardMetadata" . | nindent 2 }}
spec:
  replicas: {{ $board.replicas }}
  selector:
    matchLabels:
      {{- include "paretoshop.boardSelector" . | nindent 6 }}
  template:
    {{- include "paretoshop.pod" (dict "root" . "command" "board" "selector" (include "paretoshop.boardSelector" .) "settings" $settings "secrets" (dict "board" $board.tokenSecret) "resources" $board.resources) | trim | nindent 4 }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "paretoshop.boardMetadata" . | nindent 2 }}
spec:
  selector:
    {{- include "paretoshop.boardSelector" . | nindent 4 }}
  ports:
    - name: http
      port: 80
      targetPort: http
{{- if .Values.networkPolicy.enabled }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "paretoshop.boardMetadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "paretoshop.boardSelector" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - ports:
        - port: http
      from:
        {{- .Values.networkPolicy.boardFrom | default (list (dict "namespaceSelector" dict)) | toYaml | nindent 8 }}
  egress:
    {{- include "paretoshop.egress" . | trim | nindent 4 }}
{{- end }}
{{- end }}
