{{/*
The service's field "replicas". Kubernetes sets it to 1 if Helm takes it away, so under KEDA it is the running number.
It is left out where that changes nothing, since a rollback would else bring back a number that is out of date.
*/}}
{{- define "paretoshop.replicas" -}}
{{- if not .Values.keda.enabled -}}
  replicas: {{ .Values.replicas }}
{{- else -}}
  {{- with lookup "apps/v1" "Deployment" .Release.Namespace (include "paretoshop.name" .) -}}
    {{- if not (include "paretoshop.hasHandedOverReplicas" .) -}}
      replicas: {{ .spec.replicas }}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- end }}

{{/* Takes a running Deployment. Not empty if Helm applies it on the server, and no longer owns its replicas. */}}
{{- define "paretoshop.hasHandedOverReplicas" -}}
{{- range .metadata.managedFields -}}
  {{- if and (hasPrefix "helm" .manager) (eq .operation "Apply") -}}
    {{- if not (hasKey (dig "fieldsV1" "f:spec" dict .) "f:replicas") }}true{{ end -}}
  {{- end -}}
{{- end -}}
{{- end }}
