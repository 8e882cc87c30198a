{{- $api := list . "api" -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "beachmark.metadata" $api | nindent 2 }}
spec:
  {{- if not .Values.api.autoscaling.enabled }}
  replicas: {{ .Values.api.replicas }}
  {{- end }}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels:
      {{- include "beachmark.selector" $api | nindent 6 }}
  template:
    {{- include "beachmark.replicatedPod" $api | nindent 4 }}
      terminationGracePeriodSeconds: 30
      containers:
        - name: api
          args: [api, --port, "8000"]
          {{- include "beachmark.container" $api | nindent 10 }}
            {{- if .Values.auth.allowAnonymous }}
            - name: BEACHMARK_ALLOW_ANONYMOUS
              value: "true"
            {{- else }}
            - name: BEACHMARK_API_KEYS
              {{- include "beachmark.fromSecret" (list . .Values.auth "api-keys") | nindent 14 }}
            {{- end }}
          ports:
            - name: http
              containerPort: 8000
          startupProbe:
            httpGet: {path: /healthz, port: http, httpHeaders: [{name: Host, value: localhost}]}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http, httpHeaders: [{name: Host, value: localhost}]}
            timeoutSeconds: 5
            failureThreshold: 6
          # A short outage of Redis leaves the pods in service, so that clients get their 503 with Retry-After.
          readinessProbe:
            httpGet: {path: /readyz, port: http, httpHeaders: [{name: Host, value: localhost}]}
            timeoutSeconds: 5
            failureThreshold: 12
          # Calls still arrive while the pod's address is being withdrawn.
          lifecycle:
            preStop:
              exec:
                command: [sleep, "5"]
---
apiVersion: v1
kind: Service
metadata:
  {{- include "beachmark.metadata" $api | nindent 2 }}
  annotations: {{ toJson .Values.service.annotations }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "beachmark.selector" $api | nindent 4 }}
  ports:
    - name: http
      port: {{ .Values.service.port }}
      targetPort: http
