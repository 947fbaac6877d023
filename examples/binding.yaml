# Gives the container "server" of the pool's pods the identity spiffe://<trust domain>/ns/llm/objective/chat.
apiVersion: kleym.sonda.red/v1alpha1
kind: InferenceIdentityBinding
metadata:
  name: chat
  namespace: llm
spec:
  poolRef:
    name: vllm
  objectiveRef:
    name: chat
  serviceAccountName: vllm
  containerDiscriminator:
    type: ContainerName
    value: server
