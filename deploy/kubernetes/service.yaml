apiVersion: v1
kind: Service
metadata:
  name: utiltwin
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: utiltwin}
  ports:
    - {name: http, port: 8470, targetPort: http}
