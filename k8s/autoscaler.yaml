apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: billet
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: billet}
  minReplicas: 2
  # With the surge of a rollout that is 15, which at full load is all that the Redis of redis.yaml can serve.
  maxReplicas: 12
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 600
