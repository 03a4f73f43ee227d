apiVersion: v1
kind: Service
metadata:
  name: billet
spec:
  selector: {app.kubernetes.io/name: billet}
  ports:
    - {name: http, port: 80, targetPort: http}
---
# One address for each pod, so that Prometheus finds them with no access to the Kubernetes API.
apiVersion: v1
kind: Service
metadata:
  name: billet-pods
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: billet}
  ports:
    - {name: http, port: 8080}
