# One copy of this folder, and one namespace, for each site: kubectl apply -k deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: utiltwin-my-works
resources: [namespace.yaml, daemon.yaml, service.yaml]
images:
  - {name: utiltwin, newName: registry.example/utiltwin, newTag: latest}   # where you pushed it
configMapGenerator:
  - name: utiltwin
    files: [plant.yaml]
    options: {disableNameSuffixHash: true}   # the daemon reloads a changed file, so the pod need not be replaced
