apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: billet
spec:
  maxUnavailable: 25%
  selector:
    matchLabels: {app.kubernetes.io/name: billet}
