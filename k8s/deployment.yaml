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
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: billet, key: redis-password}
            - name: BILLET_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@billet-redis:6379
          resources:
            requests: {cpu: "2", memory: 2Gi}
            # Three kernel processes at their limit, the cache, and two copies of the bodies.
            limits: {cpu: "2", memory: 8Gi}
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
