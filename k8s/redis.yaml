apiVersion: v1
kind: Service
metadata:
  name: billet-redis
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: billet-redis}
  ports:
    - {name: redis, port: 6379}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: billet-redis
spec:
  serviceName: billet-redis
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: billet-redis}
  template:
    metadata:
      labels: {app.kubernetes.io/name: billet-redis}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: redis:7.2-alpine
          command: [redis-server, /etc/redis/redis.conf, --dir, /data, --requirepass, $(REDISCLI_AUTH)]
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: {name: billet, key: redis-password}
          ports:
            - {name: redis, containerPort: 6379}
          # Twice maxmemory, for the copy that rewrites the log, and four copies of the largest job as it arrives.
          resources:
            requests: {cpu: "1", memory: 3Gi}
            limits: {memory: 3Gi}
          readinessProbe:
            exec:
              command: [redis-cli, -e, dbsize]
            periodSeconds: 2
            timeoutSeconds: 3
          livenessProbe:
            tcpSocket: {port: redis}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: config, mountPath: /etc/redis}
      volumes:
        - name: config
          configMap: {name: billet-redis}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 8Gi}
