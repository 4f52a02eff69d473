# Any number may run.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: muster-gateway
  labels: {app.kubernetes.io/name: muster, app.kubernetes.io/component: gateway}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: muster, app.kubernetes.io/component: gateway}
  template:
    metadata:
      labels: {app.kubernetes.io/name: muster, app.kubernetes.io/component: gateway}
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
            matchLabels: {app.kubernetes.io/name: muster, app.kubernetes.io/component: gateway}
      containers:
        - name: gateway
          image: muster
          args: [up, --roles, gateway]
          envFrom:
            - configMapRef: {name: muster}
          env:
            - {name: GOMEMLIMIT, value: 1792MiB}
            - name: MUSTER_TOKEN
              valueFrom: {secretKeyRef: {name: muster, key: token}}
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
          lifecycle:
            preStop: {sleep: {seconds: 5}} # until the Service has stopped sending requests here
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {cpu: "2", memory: 2048Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: muster-gateway
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: muster, app.kubernetes.io/component: gateway}
---
apiVersion: v1
kind: Service
metadata:
  name: muster
spec:
  selector: {app.kubernetes.io/name: muster, app.kubernetes.io/component: gateway}
  ports:
    - {name: http, port: 80, targetPort: http}
