# Callers are pods of this namespace, or of one that has the label billet-client=true.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: billet
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: billet}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector: {}
        - namespaceSelector:
            matchLabels: {billet-client: "true"}
      ports:
        - port: 8080
  egress:
    - to:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: billet-redis}
      ports:
        - port: 6379
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: billet-redis
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: billet-redis}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: billet}
      ports:
        - port: 6379
---
# Whoever reaches Alertmanager can silence its alerts.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: billet-alertmanager
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: billet-alertmanager}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: billet-prometheus}
      ports:
        - port: 9093
