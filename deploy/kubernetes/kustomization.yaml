# One market, on a Kafka and a Redis that you already run. See docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - gateway.yaml
  - router.yaml
  - matcher.yaml
  - reconciler.yaml
  - notifier.yaml # leave it out if you have no webhook

images:
  - name: muster
    newName: registry.example.com/muster # where you pushed the image that you built
    newTag: local

# Any flag of 'muster up' as a variable. A change here rolls the pods.
configMapGenerator:
  - name: muster
    literals:
      - MUSTER_KAFKA=kafka:9092
      - MUSTER_MARKET=default
      - MUSTER_SHARDS=4
      - MUSTER_LOG_FORMAT=json
