# Silos for a PostgreSQL database that you provide. See docs/cluster.md for the two secrets.
# Silos find each other through the database, so they need no Service.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: queuecluster
spec:
  replicas: 3
  # Silos of two versions refuse to mix.
  strategy: {type: Recreate}
  selector:
    matchLabels: {app: queuecluster}
  template:
    metadata:
      labels: {app: queuecluster}
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: silo
          image: queuecluster
          imagePullPolicy: IfNotPresent
          args: [silo, --advertise, $(POD_IP), --health-port, "8080", --tls, /certificates]
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            - name: QUEUECLUSTER_CLUSTER
              valueFrom:
                secretKeyRef: {name: queuecluster-database, key: connection}
          ports:
            - {name: silo, containerPort: 11111}
            - {name: gateway, containerPort: 30000}
            - {name: health, containerPort: 8080}
          livenessProbe:
            httpGet: {path: /healthz, port: health}
            initialDelaySeconds: 15
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: health}
            timeoutSeconds: 5
          # .NET takes its number of threads and its memory from these limits.
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: certificates, mountPath: /certificates, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: certificates
          secret: {secretName: queuecluster-certificates, defaultMode: 288} # 0440
        - name: scratch
          emptyDir: {}
