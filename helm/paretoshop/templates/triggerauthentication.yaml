{{- include "paretoshop.fillInDefaults" . -}}
{{- $tls := .Values.kafka.tls }}{{ $sasl := .Values.kafka.sasl }}
{{- if and .Values.keda.enabled (or $sasl.secret $tls.caSecret $tls.clientSecret) }}
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  {{- include "paretoshop.metadata" (list . dict) | nindent 2 }}
spec:
  secretTargetRef:
    {{- range list
      (list "username" $sasl.secret $sasl.usernameKey)
      (list "password" $sasl.secret $sasl.passwordKey)
      (list "ca" $tls.caSecret $tls.caKey)
      (list "cert" $tls.clientSecret $tls.certKey)
      (list "key" $tls.clientSecret $tls.keyKey)
      (list "keyPassword" $tls.clientSecret $tls.keyPasswordKey)
    }}
    {{- if and (index . 1) (index . 2) }}
    - parameter: {{ index . 0 }}
      name: {{ index . 1 | quote }}
      key: {{ index . 2 | quote }}
    {{- end }}
    {{- end }}
{{- end }}
