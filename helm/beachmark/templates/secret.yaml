{{- $kept := (lookup "v1" "Secret" .Release.Namespace (printf "%s-secrets" (include "beachmark.name" .))).data | default dict -}}
{{- $data := dict -}}
{{- if not (or .Values.auth.existingSecret .Values.auth.allowAnonymous) -}}
  {{- $entries := list -}}
  {{- range $tenant, $key := .Values.auth.apiKeys }}{{ $entries = append $entries (printf "%s:%s" $tenant $key) }}{{ end -}}
  {{- if not $entries -}}
    {{- /* Under a name of its own, so that keys taken out of the values are not kept. */ -}}
    {{- $made := get $kept "default-key" | b64dec | default (randAlphaNum 40) -}}
    {{- $_ := set $data "default-key" (b64enc $made) -}}
    {{- $entries = list (printf "default:%s" $made) -}}
  {{- end -}}
  {{- $_ := set $data "api-keys" (join "," $entries | b64enc) -}}
{{- end -}}
{{- if and .Values.valkey.enabled (not .Values.valkey.existingSecret) -}}
  {{- $password := .Values.valkey.password | default (get $kept "redis-password" | b64dec) | default (randAlphaNum 40) -}}
  {{- $_ := set $data "redis-password" (b64enc $password) -}}
{{- else if .Values.externalRedis.password -}}
  {{- $_ := set $data "redis-password" (b64enc .Values.externalRedis.password) -}}
{{- end -}}
{{- if $data }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "beachmark.metadata" (list . "secrets") | nindent 2 }}
type: Opaque
data:
  {{- toYaml $data | nindent 2 }}
{{- end }}
