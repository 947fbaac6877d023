name: svidgate
description: Check Kubernetes manifests for colliding SPIFFE identities, or plan what a change does to them.
inputs:
  command:
    description: check or plan.
    default: check
  paths:
    description: Files and folders, one a line.
    default: .
  from:
    description: For plan, the files as they were, one path a line.
  trust-domain:
    description: SPIRE's trust domain.
  args:
    description: More flags, split at white space.
outputs:
  plan:
    description: The path of the plan, as Markdown.
    value: ${{ steps.svidgate.outputs.plan }}
runs:
  using: composite
  steps:
    - name: Build svidgate
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        if [ ! -f dist/bin/svidgate.js ]; then
          npm ci --include=dev --ignore-scripts --no-audit --no-fund
          node scripts/bundle.js
        fi
    - name: Run svidgate
      id: svidgate
      shell: bash
      env:
        COMMAND: ${{ inputs.command }}
        PATHS: ${{ inputs.paths }}
        FROM: ${{ inputs.from }}
        TRUST_DOMAIN: ${{ inputs.trust-domain }}
        ARGS: ${{ inputs.args }}
      run: |
        svidgate() { node "$GITHUB_ACTION_PATH/dist/bin/svidgate.js" "$@"; }
        read -r -d '' -a flags <<<"$ARGS" || true
        [ -z "$TRUST_DOMAIN" ] || flags+=("--trust-domain=$TRUST_DOMAIN")
        while read -r path; do [ -z "$path" ] || flags+=("--from=$path"); done <<<"$FROM"
        flags+=(--)
        while read -r path; do [ -z "$path" ] || flags+=("$path"); done <<<"$PATHS"

        case "$COMMAND" in
          check) svidgate check -o github "${flags[@]}" ;;
          plan)
            plan=$(mktemp "$RUNNER_TEMP/svidgate-plan.XXXXXX")
            echo "plan=$plan" >>"$GITHUB_OUTPUT"
            svidgate plan -o markdown "${flags[@]}" | tee "$plan" >>"$GITHUB_STEP_SUMMARY"
            ;;
          *)
            echo '::error::The input "command" must be check or plan.'
            exit 2
            ;;
        esac
