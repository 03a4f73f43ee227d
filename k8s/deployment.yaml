apiVersion: apps/v1
kind: Deployment
metadata:
  name: billet
  labels: {app.kubernetes.io/name: billet}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: billet}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 25%}
  template:
    metadata:
      labels: {app.kubernetes.io/name: billet}
    spec:
      automountServiceAccountToken: false
      # They would arrive as BILLET_* variables.
      enableServiceLinks: false
      # The pause before the stop, and then BILLET_DRAIN_S.
      terminationGracePeriodSeconds: 320
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: billet}
      containers:
        - name: billet
          image: billet
          ports:
            - {name: http, containerPort: 8080}
          envFrom:
            - configMapRef: {name: billet-settings}
          env:
            - name: BILLET_API_KEYS
              valueFrom:
                secretKeyRef: {name: billet, key: api-keys}
            - name: BILLET_CAPPED_KEYS
              valueFrom:
                secretKeyRef: {name: billet, key: capped-keys, optional: true}
            - name: BILLET_KEY_NAMES
              valueFrom:
                secretKeyRef: {name: billet, key: key-names, optional: true}
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: billet, key: redis-password}
            - name: BILLET_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@billet-redis:6379
          # On cgroup v2 a container past its limit is killed whole, so the limit covers billet_memory_bound_bytes.
          # The request is as high, or a full node could do the same.
          resources:
            requests: {cpu: "2", memory: 10Gi}
            limits: {cpu: "2", memory: 10Gi}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 1
            failureThreshold: 30
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          lifecycle:
            # Requests keep arriving until every node has heard that the pod is going.
            preStop:
              exec:
                command: [sleep, "5"]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 2Gi}
