apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: utiltwin
spec:
  replicas: 1   # a second one would poll the PLCs and raise every alarm twice
  serviceName: utiltwin
  selector:
    matchLabels: {app.kubernetes.io/name: utiltwin}
  template:
    metadata:
      labels: {app.kubernetes.io/name: utiltwin}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: utiltwin
          image: utiltwin
          args: [run, /etc/utiltwin/plant.yaml, --log-json]
          envFrom:
            - secretRef: {name: utiltwin, optional: true}
          ports:
            - {name: http, containerPort: 8470}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 20
            timeoutSeconds: 10
          readinessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
          resources:
            requests: {cpu: 200m, memory: 384Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: plant, mountPath: /etc/utiltwin, readOnly: true}
            - {name: store, mountPath: /var/lib/utiltwin}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: plant, configMap: {name: utiltwin}}
        - {name: tmp, emptyDir: {}}
  volumeClaimTemplates:
    - metadata:
        name: store
      spec:   # block storage, not NFS; room for store.max_size and the outputs' buffers
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
