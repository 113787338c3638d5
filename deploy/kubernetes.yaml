# Push the image to a registry of yours, name it below, then: kubectl apply -f deploy/kubernetes.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: fftd
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: fftd}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app.kubernetes.io/name: fftd}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45 # the drain delay and the time-out
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: fftd
          image: fftd:1.0.0
          env:
            - {name: FFTD_DRAIN_DELAY, value: "10"}
          ports:
            - {name: http, containerPort: 8080}
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            failureThreshold: 2
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          resources: # fftd sizes its workers and its memory budget by the limits
            requests: {cpu: "1", memory: 1Gi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: fftd
spec:
  selector: {app.kubernetes.io/name: fftd}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
# The same pods again, since ingress-nginx has one way of balancing for each Service.
apiVersion: v1
kind: Service
metadata:
  name: fftd-streams
spec:
  selector: {app.kubernetes.io/name: fftd}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
# A stream lives in one pod, so reach streams through here: the Service alone would spread a stream over all of them.
# The annotations are ingress-nginx's. With another controller, hash the stream's name, and buffer and retry nothing.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: fftd-streams
  annotations:
    nginx.ingress.kubernetes.io/use-regex: "true"
    nginx.ingress.kubernetes.io/rewrite-target: /streams/$1$2 # unchanged, but it sets $1 for the hash
    nginx.ingress.kubernetes.io/upstream-hash-by: $1
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-body-size: "0"
    nginx.ingress.kubernetes.io/proxy-next-upstream: "off"
spec:
  ingressClassName: nginx
  rules:
    - host: fftd.example
      http:
        paths:
          - path: /streams/([^/]+)(.*)
            pathType: ImplementationSpecific
            backend: {service: {name: fftd-streams, port: {name: http}}}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: fftd
  annotations:
    nginx.ingress.kubernetes.io/proxy-body-size: 128m
spec:
  ingressClassName: nginx
  rules:
    - host: fftd.example
      http:
        paths:
          - path: /
            pathType: Prefix
            backend: {service: {name: fftd, port: {name: http}}}
---
# Each change in the number of pods moves some streams, which then start empty. To avoid that, fix the number.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: fftd
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: fftd}
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: fftd
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: fftd}
