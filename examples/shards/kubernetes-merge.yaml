# Joins the shards of kubernetes-scan.yaml, once that is complete. It fails unless the audit is clean.
apiVersion: batch/v1
kind: Job
metadata:
  name: semre-merge
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      containers:
        - name: semre
          image: registry.example.com/semre:0.1.0
          workingDir: /audit
          command: [sh, -c]
          args:
            - semre merge shard-*.json --output audit.json --output audit.html
          volumeMounts:
            - { name: audit, mountPath: /audit }
      volumes:
        - name: audit
          persistentVolumeClaim: { claimName: semre-audit }
