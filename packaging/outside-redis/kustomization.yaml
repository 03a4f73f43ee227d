# An overlay of k8s/ for a Redis outside the cluster, such as a managed one. Copy it, and put in your addresses.
# The secret billet needs the key redis-url in place of redis-password.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../k8s]
configMapGenerator:
  - name: billet-settings
    behavior: merge
    literals:
      # Only for a Redis that keeps no log, and only if callers can submit a lost job again.
      - BILLET_ACCEPTED_RISKS=persistence
patches:
  - target: {kind: NetworkPolicy, name: billet}
    patch: |
      - op: replace
        path: /spec/egress/0
        value:
          to: [{ipBlock: {cidr: 192.0.2.0/24}}]
          # With Sentinels, add their port, and the variable BILLET_REDIS_SENTINELS.
          ports: [{port: 6379}]
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: {name: billet}
      spec:
        template:
          spec:
            containers:
              - name: billet
                env:
                  - {name: REDIS_PASSWORD, $patch: delete}
                  - name: BILLET_REDIS_URL
                    value: null
                    valueFrom:
                      secretKeyRef: {name: billet, key: redis-url}
  - target: {name: billet-redis}
    patch: |
      $patch: delete
      apiVersion: v1
      kind: Any
      metadata: {name: billet-redis}
