# The model server's pods, and two objectives that they serve.
apiVersion: inference.networking.k8s.io/v1
kind: InferencePool
metadata:
  name: vllm
  namespace: llm
spec:
  selector:
    matchLabels:
      app: vllm
  targetPorts:
    - number: 8000
  endpointPickerRef:
    name: vllm-picker
    port:
      number: 9002
---
apiVersion: llm-d.ai/v1alpha2
kind: InferenceObjective
metadata:
  name: chat
  namespace: llm
spec:
  poolRef:
    name: vllm
---
apiVersion: llm-d.ai/v1alpha2
kind: InferenceObjective
metadata:
  name: summarize
  namespace: llm
spec:
  poolRef:
    name: vllm
