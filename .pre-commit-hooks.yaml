- id: svidgate
  name: svidgate
  description: Finds colliding SPIFFE identities in Kubernetes manifests.
  language: node
  entry: svidgate check
  args: [.]
  # A collision takes two files, so all are read when any changes.
  pass_filenames: false
  files: \.(ya?ml|json)$
