{{/*
The running number of replicas, if KEDA is on and the Deployment must still name one; else nothing.
Kubernetes sets the field to 1 if Helm takes it away, so a Deployment that had it keeps it, and is annotated as such.
It is left out wherever that is safe, since a rollback would else bring back an old number, or take the field away.
*/}}
{{- define "paretoshop.keptReplicas" -}}
{{- if .Values.keda.enabled -}}
  {{- $name := include "paretoshop.name" . -}}
  {{- with $running := lookup "apps/v1" "Deployment" .Release.Namespace $name -}}
    {{- $isTurnedOnNow := not (lookup "keda.sh/v1alpha1" "ScaledObject" $.Release.Namespace $name) -}}
    {{- $wasKept := dig "annotations" "paretoshop/keeps-replicas" "" $running.metadata -}}
    {{- if and (or $isTurnedOnNow $wasKept) (not (include "paretoshop.hasHandedOverReplicas" $running)) -}}
      {{ $running.spec.replicas }}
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
