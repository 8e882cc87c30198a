{{/* Short enough for a StatefulSet's name, whose pods get a label of that name and a hash. */}}
{{- define "beachmark.name" -}}
{{- $usual := contains .Chart.Name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) -}}
{{- .Values.fullnameOverride | default $usual | trunc 45 | trimSuffix "-" -}}
{{- end -}}

{{/* The templates below take (list $ COMPONENT). */}}
{{- define "beachmark.selector" -}}
app.kubernetes.io/name: {{ (first .).Chart.Name }}
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{- define "beachmark.labels" -}}
{{- $root := first . -}}
{{ include "beachmark.selector" . }}
app.kubernetes.io/version: {{ $root.Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ $root.Release.Service }}
helm.sh/chart: {{ printf "%s-%s" $root.Chart.Name $root.Chart.Version | replace "+" "_" }}
{{- end -}}

{{- define "beachmark.metadata" -}}
name: {{ include "beachmark.name" (first .) }}-{{ last . }}
namespace: {{ (first .).Release.Namespace | quote }}
labels:
  {{- include "beachmark.labels" . | nindent 2 }}
{{- end -}}
