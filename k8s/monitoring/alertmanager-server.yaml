# An Alertmanager for the Prometheus of server.yaml.
apiVersion: v1
kind: Service
metadata:
  name: billet-alertmanager
spec:
  selector: {app.kubernetes.io/name: billet-alertmanager}
  ports:
    - {name: http, port: 9093}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: billet-alertmanager
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: billet-alertmanager}
  template:
    metadata:
      labels: {app.kubernetes.io/name: billet-alertmanager}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65534
        runAsGroup: 65534
        fsGroup: 65534
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: alertmanager
          image: prom/alertmanager:v0.27.0
          args:
            - --config.file=/etc/alertmanager/alertmanager.yml
            - --storage.path=/alertmanager
            - --cluster.listen-address=
          ports:
            - {name: http, containerPort: 9093}
          resources:
            requests: {cpu: 10m, memory: 64Mi}
            limits: {memory: 256Mi}
          readinessProbe:
            httpGet: {path: /-/ready, port: http}
          livenessProbe:
            httpGet: {path: /-/healthy, port: http}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/alertmanager}
            - {name: data, mountPath: /alertmanager}
      volumes:
        - name: config
          secret: {secretName: billet-alertmanager}
        - name: data
          emptyDir: {sizeLimit: 64Mi}
