# One reconciler acts, and the other stands by.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: muster-reconciler
  labels: {app.kubernetes.io/name: muster, app.kubernetes.io/component: reconciler}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: muster, app.kubernetes.io/component: reconciler}
  template:
    metadata:
      labels: {app.kubernetes.io/name: muster, app.kubernetes.io/component: reconciler}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # their variables would start with MUSTER_, as settings do
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: muster, app.kubernetes.io/component: reconciler}
      containers:
        - name: reconciler
          image: muster
          args: [up, --roles, reconciler]
          envFrom:
            - configMapRef: {name: muster}
          env:
            - {name: GOMEMLIMIT, value: 1792MiB}
            - name: MUSTER_KAFKA_SASL_PASSWORD
              valueFrom: {secretKeyRef: {name: muster, key: kafka-sasl-password, optional: true}}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {cpu: "2", memory: 2048Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: muster-reconciler
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: muster, app.kubernetes.io/component: reconciler}
