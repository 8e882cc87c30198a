{{- if .Values.valkey.enabled }}
{{- $valkey := list . "valkey" }}
{{- $name := printf "%s-valkey" (include "beachmark.name" .) }}
{{- /* Kubernetes would refuse another volume only after the API and the workers had been upgraded. */}}
{{- $wanted := toJson .Values.valkey.persistence }}
{{- $present := lookup "apps/v1" "StatefulSet" .Release.Namespace $name | dig "metadata" "annotations" "beachmark/persistence" $wanted }}
{{- if ne $present $wanted }}
  {{- fail (printf "valkey.persistence is %s, and cannot change in place. Change the claim data-%s-0, run `kubectl delete statefulset %s --cascade=orphan`, and upgrade again." $present $name $name) }}
{{- end }}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "beachmark.metadata" $valkey | nindent 2 }}
  annotations:
    beachmark/persistence: {{ quote $wanted }}
spec:
  replicas: 1
  serviceName: {{ $name }}
  selector:
    matchLabels:
      {{- include "beachmark.selector" $valkey | nindent 6 }}
  template:
    {{- include "beachmark.pod" $valkey | nindent 4 }}
      terminationGracePeriodSeconds: 60
      containers:
        - name: valkey
          image: {{ printf "%s:%s" .Values.valkey.image.repository .Values.valkey.image.tag | quote }}
          imagePullPolicy: {{ .Values.valkey.image.pullPolicy }}
          command: [valkey-server]
          args: [
            --port, "6379",
            --dir, /data,
            --requirepass, "$(VALKEY_PASSWORD)",
            --save, "",
            --appendonly, "yes",
            --appendfsync, {{ .Values.valkey.appendFsync }},
            --maxmemory, {{ .Values.valkey.maxMemory }},
            --maxmemory-policy, noeviction]
          env:
            - name: VALKEY_PASSWORD
              {{- include "beachmark.redisPassword" . | nindent 14 }}
          ports:
            - name: redis
              containerPort: 6379
          # The port is open while the log is loading, so a long load is not taken for a hang.
          livenessProbe:
            tcpSocket: {port: redis}
            failureThreshold: 6
          readinessProbe:
            tcpSocket: {port: redis}
            periodSeconds: 2
          securityContext:
            {{- toYaml .Values.securityContext | nindent 12 }}
          resources:
            {{- toYaml .Values.valkey.resources | nindent 12 }}
          volumeMounts:
            - name: data
              mountPath: /data
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.valkey.persistence.storageClass }}
        storageClassName: {{ . | quote }}
        {{- end }}
        resources:
          requests:
            storage: {{ .Values.valkey.persistence.size }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "beachmark.metadata" $valkey | nindent 2 }}
spec:
  selector:
    {{- include "beachmark.selector" $valkey | nindent 4 }}
  ports:
    - name: redis
      port: 6379
      targetPort: redis
{{- end }}
