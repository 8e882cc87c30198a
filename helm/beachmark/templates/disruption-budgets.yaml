{{- /* Valkey has none: a budget on a single pod would block every drain of its node. */}}
{{- range $component := list "api" "worker" }}
{{- $budget := (get $.Values $component).disruptionBudget }}
{{- if $budget.enabled }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "beachmark.metadata" (list $ $component) | nindent 2 }}
spec:
  maxUnavailable: {{ $budget.maxUnavailable }}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "beachmark.selector" (list $ $component) | nindent 6 }}
{{- end }}
{{- end }}
