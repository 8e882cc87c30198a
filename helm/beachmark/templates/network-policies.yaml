{{- if .Values.networkPolicy.enabled }}
{{- range $component := list "api" "worker" }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "beachmark.metadata" (list $ $component) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "beachmark.selector" (list $ $component) | nindent 6 }}
  policyTypes: [Ingress, Egress]
  {{- if eq $component "api" }}
  ingress:
    - ports: [{port: 8000}]
      from: {{ toJson $.Values.networkPolicy.apiFrom }}
  {{- end }}
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    {{- if $.Values.valkey.enabled }}
    - ports: [{port: 6379}]
      to:
        - podSelector:
            matchLabels:
              {{- include "beachmark.selector" (list $ "valkey") | nindent 14 }}
    {{- else }}
    - ports: [{port: {{ $.Values.externalRedis.port }}}]
      to: {{ toJson $.Values.networkPolicy.redisTo }}
    {{- end }}
{{- end }}
{{- if .Values.valkey.enabled }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "beachmark.metadata" (list . "valkey") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "beachmark.selector" (list . "valkey") | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{port: 6379}]
      from:
        {{- range $component := list "api" "worker" }}
        - podSelector:
            matchLabels:
              {{- include "beachmark.selector" (list $ $component) | nindent 14 }}
        {{- end }}
{{- end }}
{{- end }}
