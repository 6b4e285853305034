# Audits a history in four shards. The claim `semre-audit` (ReadWriteMany) holds a mirror clone in
# `repository.git` and no earlier shard's report. The image is yours: it needs semre and sh.
apiVersion: batch/v1
kind: Job
metadata:
  name: semre-scan
spec:
  completionMode: Indexed
  completions: 4
  parallelism: 4
  backoffLimitPerIndex: 1
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      containers:
        - name: semre
          image: registry.example.com/semre:0.1.0
          workingDir: /audit
          env:
            - name: SHARDS # the same as `completions`
              value: "4"
          command: [sh, -c]
          # A shard has done its job once it has written a report. The merge gives the verdict.
          args:
            - |
              shard=$((JOB_COMPLETION_INDEX + 1))
              semre scan --history repository.git --shard "$shard/$SHARDS" \
                --format json --output "shard-$shard.json" || test -s "shard-$shard.json"
          resources:
            requests: { cpu: "2", memory: 1Gi }
          volumeMounts:
            - { name: audit, mountPath: /audit }
      volumes:
        - name: audit
          persistentVolumeClaim: { claimName: semre-audit }
