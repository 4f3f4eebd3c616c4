{{/*
Gives each added value that is missing from .Values its default. Every template begins with this.
It is no deep merge: that would undo a null, by which a user removes a default such as resources.limits.
*/}}
{{- define "paretoshop.fillInDefaults" -}}
{{- range $path, $default := .Files.Get "files/added-values.yaml" | fromYaml -}}
  {{- $names := splitList "." $path -}}
  {{- $group := $.Values -}}
  {{- range $name := initial $names -}}
    {{- if not (hasKey $group $name) }}{{ $_ := set $group $name dict }}{{ end -}}
    {{- $group = get $group $name -}}
  {{- end -}}
  {{- if not (hasKey $group (last $names)) }}{{ $_ := set $group (last $names) $default }}{{ end -}}
{{- end -}}
{{- end }}
