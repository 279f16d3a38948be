apiVersion: v1
kind: Namespace
metadata:
  name: utiltwin
  labels: {pod-security.kubernetes.io/enforce: restricted}
