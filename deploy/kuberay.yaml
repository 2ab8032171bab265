# Needs KubeRay 1.6 or later, the image of deploy/Dockerfile, and the campaign:
#   kubectl create configmap foldcensus-campaign --from-file=campaign.toml=examples/census.toml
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
  entrypoint: foldcensus submit /campaign/campaign.toml --catalog /results/catalog --address auto
  submissionMode: HTTPMode
  backoffLimit: 5  # Each new cluster resumes from the volume.
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    headGroupSpec:
      serviceType: ClusterIP
      rayStartParams: {num-cpus: "0", disable-usage-stats: "true"}
      template:
        metadata: &labels
          labels: {app: foldcensus}
        spec:
          automountServiceAccountToken: false
          securityContext: &user {runAsNonRoot: true, runAsUser: 1000, fsGroup: 1000}
          containers:
            - name: head
              image: &image foldcensus:latest  # Put in your registry.
              securityContext: &plain
                allowPrivilegeEscalation: false
                capabilities: {drop: [ALL]}
              resources:
                limits: {cpu: "2", memory: 8Gi}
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
        replicas: 4
        minReplicas: 4
        maxReplicas: 4
        rayStartParams: {disable-usage-stats: "true"}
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
