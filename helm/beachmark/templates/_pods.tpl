{{/* A pod's metadata and the start of its spec. Takes (list $ COMPONENT). */}}
{{- define "beachmark.pod" -}}
{{- $root := first . -}}
{{- $own := get $root.Values (last .) -}}
{{- $secrets := list $root.Values.valkey.password $root.Values.externalRedis.password -}}
{{- if eq (last .) "api" }}{{ $secrets = append $secrets $root.Values.auth.apiKeys }}{{ end -}}
metadata:
  labels:
    {{- include "beachmark.selector" . | nindent 4 }}
    {{- with $own.podLabels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
  annotations:
    checksum/secrets: {{ toJson $secrets | sha256sum | quote }}
    {{- with $own.podAnnotations }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  automountServiceAccountToken: false
  # Links would add variables that start with BEACHMARK_.
  enableServiceLinks: false
  securityContext:
    {{- toYaml $root.Values.podSecurityContext | nindent 4 }}
  imagePullSecrets: {{ toJson $root.Values.imagePullSecrets }}
  nodeSelector: {{ toJson $own.nodeSelector }}
  tolerations: {{ toJson $own.tolerations }}
  affinity: {{ toJson $own.affinity }}
{{- end -}}

{{/* What the API's and the workers' pods share. Takes (list $ COMPONENT). */}}
{{- define "beachmark.replicatedPod" -}}
{{- $root := first . -}}
{{ include "beachmark.pod" . }}
  topologySpreadConstraints:
    - maxSkew: 1
      topologyKey: kubernetes.io/hostname
      whenUnsatisfiable: ScheduleAnyway
      labelSelector:
        matchLabels:
          {{- include "beachmark.selector" . | nindent 10 }}
  volumes:
    - name: tmp
      emptyDir:
        sizeLimit: {{ (get $root.Values (last .)).tmpSize }}
    {{- with $root.Values.externalRedis.tls.existingSecret }}
    - name: redis-tls
      secret:
        secretName: {{ . | quote }}
    {{- end }}
{{- end -}}

{{/* What their containers share. It ends inside `env`. Takes (list $ COMPONENT). */}}
{{- define "beachmark.container" -}}
{{- $root := first . -}}
{{- $values := $root.Values -}}
image: {{ printf "%s:%s" $values.image.repository ($values.image.tag | default $root.Chart.AppVersion) | quote }}
imagePullPolicy: {{ $values.image.pullPolicy }}
securityContext:
  {{- toYaml $values.securityContext | nindent 2 }}
resources:
  {{- toYaml (get $values (last .)).resources | nindent 2 }}
volumeMounts:
  - name: tmp
    mountPath: /tmp
  {{- if $values.externalRedis.tls.existingSecret }}
  - name: redis-tls
    mountPath: /etc/redis-tls
    readOnly: true
  {{- end }}
env:
  - name: BEACHMARK_REDIS_URL
    value: {{ include "beachmark.redisUrl" $root | quote }}
  {{- with include "beachmark.redisPassword" $root }}
  - name: BEACHMARK_REDIS_PASSWORD
    {{- . | nindent 4 }}
  {{- end }}
  {{- range $name, $value := $values.settings }}
  - name: BEACHMARK_{{ upper $name }}
    {{- if kindIs "slice" $value }}
    value: {{ join "," $value | quote }}
    {{- else }}
    {{- /* Helm prints a large number with an exponent, which JSON does not. */}}
    value: {{ kindIs "string" $value | ternary $value (toJson $value) | quote }}
    {{- end }}
  {{- end }}
  {{- with (get $values (last .)).extraEnv }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end -}}

{{- define "beachmark.redisUrl" -}}
{{- if .Values.valkey.enabled -}}
redis://{{ include "beachmark.name" . }}-valkey:6379/0
{{- else -}}
{{- with .Values.externalRedis -}}
{{ .tls.enabled | ternary "rediss" "redis" }}://{{ with .username }}{{ urlquery . }}@{{ end }}
{{- contains ":" .host | ternary (printf "[%s]" .host) .host }}:{{ int .port }}/{{ int .database }}
{{- if .tls.existingSecret }}?ssl_ca_certs=/etc/redis-tls/ca.crt{{ end }}
{{- if .tls.clientCertificate }}&ssl_certfile=/etc/redis-tls/tls.crt&ssl_keyfile=/etc/redis-tls/tls.key{{ end }}
{{- end -}}
{{- end -}}
{{- end -}}

{{/* A variable's source; empty for an external Redis without a password. */}}
{{- define "beachmark.redisPassword" -}}
{{- $store := .Values.valkey.enabled | ternary .Values.valkey .Values.externalRedis -}}
{{- if or .Values.valkey.enabled $store.password $store.existingSecret -}}
{{- include "beachmark.fromSecret" (list . $store "redis-password") -}}
{{- end -}}
{{- end -}}

{{/* Takes (list $ VALUES KEY): the existing secret that VALUES names, or else KEY of the chart's own. */}}
{{- define "beachmark.fromSecret" -}}
{{- $values := index . 1 -}}
valueFrom:
  secretKeyRef:
    name: {{ $values.existingSecret | default (printf "%s-secrets" (include "beachmark.name" (first .))) | quote }}
    key: {{ empty $values.existingSecret | ternary (last .) $values.existingSecretKey | quote }}
{{- end -}}
