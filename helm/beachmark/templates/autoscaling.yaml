{{- $name := include "beachmark.name" . }}
{{- with .Values.api.autoscaling }}
{{- if .enabled }}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "beachmark.metadata" (list $ "api") | nindent 2 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ $name }}-api}
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: {{ .targetCPUUtilizationPercentage }}}
{{- end }}
{{- end }}

{{- with .Values.worker.autoscaling }}
{{- $labels := .metricLabels | default (dict "namespace" $.Release.Namespace "service" (printf "%s-api" $name)) }}
{{- /* The larger demand wins. The second keeps busy workers when the queue has run empty. */}}
{{- $targets := dict "beachmark_queue_depth" .queuedPerWorker "beachmark_steps_running" $.Values.worker.concurrency }}
{{- if and .enabled (eq .type "hpa") }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "beachmark.metadata" (list $ "worker") | nindent 2 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ $name }}-worker}
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  behavior:
    scaleDown: {stabilizationWindowSeconds: {{ .scaleDownSeconds }}}
  metrics:
    {{- range $metric, $target := $targets }}
    - type: External
      external:
        metric:
          name: {{ $metric }}
          selector:
            matchLabels: {{ toJson $labels }}
        target: {type: AverageValue, averageValue: {{ int $target | quote }}}
    {{- end }}
{{- else if .enabled }}
{{- $matchers := list }}
{{- range $label, $value := $labels }}{{ $matchers = append $matchers (printf "%s=%q" $label $value) }}{{ end }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "beachmark.metadata" (list $ "worker") | nindent 2 }}
spec:
  scaleTargetRef: {name: {{ $name }}-worker}
  minReplicaCount: {{ .minReplicas }}
  maxReplicaCount: {{ .maxReplicas }}
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown: {stabilizationWindowSeconds: {{ .scaleDownSeconds }}}
  triggers:
    {{- range $metric, $target := $targets }}
    - type: prometheus
      metadata:
        serverAddress: {{ $.Values.worker.autoscaling.prometheusUrl | quote }}
        # Every replica of the API reports the same figure, and none does while Redis is down.
        query: {{ printf "max(%s{%s})" $metric (join "," $matchers) | quote }}
        ignoreNullValues: "false"
        threshold: {{ int $target | quote }}
    {{- end }}
{{- end }}
{{- end }}
