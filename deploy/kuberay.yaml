# Needs KubeRay 1.7 or later, the image of deploy/Dockerfile, and the campaign:
#   kubectl create configmap foldcensus-campaign --from-file=campaign.toml=examples/census.toml
# KubeRay itself raises the limit on open files, to 65,536, in each command that starts Ray.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: foldcensus-catalog
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 50Gi
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: foldcensus
spec:
  podSelector:
    matchLabels: {app: foldcensus}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: foldcensus}
        - namespaceSelector: {}
          podSelector:
            matchLabels: {app.kubernetes.io/component: kuberay-operator}
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: foldcensus
spec:
  # The quotes keep both commands on the head: KubeRay pastes this into its submitter's shell.
  entrypoint: >-
    sh -c 'foldcensus submit /campaign/campaign.toml --catalog /results/catalog --address auto &&
    if [ ${RESULTS_URL:+set} ]; then foldcensus merge /results/catalog --catalog $RESULTS_URL; fi'
  # In this mode a head that dies fails the attempt at once, and that is retried. In HTTPMode
  # KubeRay waits for a new head, and gives up for good if none answers within 300 s.
  submissionMode: SidecarMode
  backoffLimit: 5  # Each new cluster resumes from the volume.
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    enableInTreeAutoscaling: true
    autoscalerOptions:
      version: v2
      idleTimeoutSeconds: 120
      securityContext: &plain
        allowPrivilegeEscalation: false
        capabilities: {drop: [ALL]}
    headGroupSpec:
      serviceType: ClusterIP
      # Left to itself, KubeRay offers a pod's whole limit to tasks, with no room for the object store.
      rayStartParams:
        num-cpus: "0"
        disable-usage-stats: "true"
        object-store-memory: "1073741824"  # 1 GiB
        memory: "7516192768"  # the other 7
      template:
        metadata: &labels
          labels: {app: foldcensus}
        spec:
          # The autoscaler runs in this pod, and asks for workers with its service account's token.
          automountServiceAccountToken: true
          securityContext: &user {runAsNonRoot: true, runAsUser: 1000, fsGroup: 1000}
          # By default a pod stays on a lost node for 300 s, which is all of KubeRay's patience.
          tolerations:
            - {key: node.kubernetes.io/not-ready, operator: Exists, effect: NoExecute, tolerationSeconds: 30}
            - {key: node.kubernetes.io/unreachable, operator: Exists, effect: NoExecute, tolerationSeconds: 30}
          containers:
            - name: head
              image: &image foldcensus:latest  # Put in your registry.
              securityContext: *plain
              resources:
                limits: {cpu: "2", memory: 8Gi}
              envFrom:  # RESULTS_URL and the AWS_ settings, to copy the results to object storage.
                - secretRef: {name: foldcensus-storage, optional: true}
              volumeMounts:
                - {name: results, mountPath: /results}
                - {name: campaign, mountPath: /campaign, readOnly: true}
          volumes:
            - name: results
              persistentVolumeClaim: {claimName: foldcensus-catalog}
            - name: campaign
              configMap: {name: foldcensus-campaign}
    workerGroupSpecs:
      - groupName: workers
        replicas: 0
        minReplicas: 0
        maxReplicas: 4  # The most that you want to pay for.
        rayStartParams:  # Change these with the limit below.
          disable-usage-stats: "true"
          object-store-memory: "2147483648"  # 2 GiB
          memory: "23622320128"  # the other 22
        template:
          metadata: *labels
          spec:
            automountServiceAccountToken: false
            securityContext: *user
            containers:
              - name: worker
                image: *image
                securityContext: *plain
                resources:
                  limits: {cpu: "8", memory: 24Gi}
