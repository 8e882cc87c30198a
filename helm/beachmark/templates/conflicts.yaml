{{- /* Values that contradict each other, or that would be ignored. This file renders nothing. */ -}}
{{- with .Values -}}
{{- $external := .externalRedis -}}
{{- $scaling := .worker.autoscaling -}}
{{- if gt (len (compact (list .auth.apiKeys .auth.existingSecret .auth.allowAnonymous))) 1 -}}
  {{- fail "Set only one of auth.apiKeys, auth.existingSecret and auth.allowAnonymous." -}}
{{- end -}}
{{- if and .valkey.enabled (or $external.host $external.username $external.password $external.existingSecret $external.tls.enabled) -}}
  {{- fail "externalRedis is used only with valkey.enabled=false." -}}
{{- end -}}
{{- if not (or .valkey.enabled $external.host) -}}
  {{- fail "With valkey.enabled=false, set externalRedis.host." -}}
{{- end -}}
{{- range $name, $store := dict "valkey" .valkey "externalRedis" $external -}}
  {{- if and $store.password $store.existingSecret -}}
    {{- fail (printf "Set %s.password or %s.existingSecret, not both." $name $name) -}}
  {{- end -}}
{{- end -}}
{{- if and $external.tls.existingSecret (not $external.tls.enabled) -}}
  {{- fail "externalRedis.tls.existingSecret needs externalRedis.tls.enabled=true." -}}
{{- end -}}
{{- if and $external.tls.clientCertificate (not $external.tls.existingSecret) -}}
  {{- fail "externalRedis.tls.clientCertificate needs externalRedis.tls.existingSecret." -}}
{{- end -}}
{{- range $name, $own := dict "api" .api.autoscaling "worker" $scaling -}}
  {{- if gt (int $own.minReplicas) (int $own.maxReplicas) -}}
    {{- fail (printf "%s.autoscaling.minReplicas is above maxReplicas." $name) -}}
  {{- end -}}
{{- end -}}
{{- if and $scaling.enabled (ne (eq $scaling.type "keda") (not (empty $scaling.prometheusUrl))) -}}
  {{- fail "worker.autoscaling.prometheusUrl and worker.autoscaling.type=keda go together." -}}
{{- end -}}
{{- if and $scaling.enabled (not (or .serviceMonitor.enabled $scaling.metricLabels)) -}}
  {{- fail "Workers scale on metrics. Set serviceMonitor.enabled=true, or worker.autoscaling.metricLabels if you scrape them yourself." -}}
{{- end -}}
{{- if and .ingress.enabled (not .ingress.host) -}}
  {{- fail "With ingress.enabled=true, set ingress.host." -}}
{{- end -}}
{{- if and .ingress.enabled .settings.allowed_hosts (not (has .ingress.host .settings.allowed_hosts)) -}}
  {{- fail "settings.allowed_hosts must list ingress.host, or the API refuses its calls." -}}
{{- end -}}
{{- end -}}
