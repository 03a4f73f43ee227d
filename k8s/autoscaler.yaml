apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: billet
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: billet}
  minReplicas: 2
  maxReplicas: 50
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 600
