{{- include "paretoshop.fillInDefaults" . -}}
apiVersion: v1
kind: Service
metadata:
  {{- include "paretoshop.metadata" (list . dict) | nindent 2 }}
spec:
  # It is there for scraping each pod, above all one that is not ready.
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    {{- include "paretoshop.selector" . | nindent 4 }}
  ports:
    - name: http
      port: {{ .Values.httpPort }}
      targetPort: http
