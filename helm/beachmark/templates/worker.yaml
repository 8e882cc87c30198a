{{- $worker := list . "worker" -}}
{{- $beating := list "sh" "-c" "find /tmp/heartbeat -mmin -2 | grep -q ." | toJson -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "beachmark.metadata" $worker | nindent 2 }}
spec:
  {{- if not .Values.worker.autoscaling.enabled }}
  replicas: {{ .Values.worker.replicas }}
  {{- end }}
  selector:
    matchLabels:
      {{- include "beachmark.selector" $worker | nindent 6 }}
  template:
    {{- include "beachmark.replicatedPod" $worker | nindent 4 }}
      terminationGracePeriodSeconds: {{ add .Values.worker.shutdownSeconds 15 }}
      containers:
        - name: worker
          args: [worker]
          {{- include "beachmark.container" $worker | nindent 10 }}
            - name: BEACHMARK_CONCURRENCY
              value: {{ int .Values.worker.concurrency | quote }}
            - name: BEACHMARK_SHUTDOWN_SECONDS
              value: {{ int .Values.worker.shutdownSeconds | quote }}
            - name: BEACHMARK_HEARTBEAT_FILE
              value: /tmp/heartbeat
          # The first beat comes once the kernels are compiled and Redis has answered. The pod is ready from then on.
          startupProbe:
            exec:
              command: {{ $beating }}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 120
          livenessProbe:
            exec:
              command: {{ $beating }}
            periodSeconds: 30
            timeoutSeconds: 10
