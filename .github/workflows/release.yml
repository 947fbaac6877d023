name: release
on:
  push:
    tags: ['v*']
permissions:
  contents: read
jobs:
  test:
    uses: ./.github/workflows/ci.yml
  publish:
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
      packages: write
    env:
      SOURCE: ${{ github.server_url }}/${{ github.repository }}
    steps:
      - uses: actions/checkout@v4
        with: { persist-credentials: false }
      - uses: actions/setup-node@v4
        with: { node-version: 24 }
      - uses: azure/setup-helm@v4
        with: { version: v4.3.2 }
      - name: Pack the tarball and the chart
        run: |
          version=$(node -p 'require("./package.json").version')
          if [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "::error::The tag must be v$version, as in package.json."
            exit 1
          fi
          image="ghcr.io/${GITHUB_REPOSITORY,,}"
          printf '%s\n' "VERSION=$version" "IMAGE=$image" >>"$GITHUB_ENV"
          mkdir out
          npm ci
          sed -i -e "s|^  repository: ''|  repository: $image|" \
            -e "s|https://example.com/svidgate/|$SOURCE/blob/v$version/|" manifests/chart/values.yaml
          npm pack --pack-destination out
          helm package manifests/chart --destination chart
      - uses: docker/setup-buildx-action@v3
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          helm registry login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          docker buildx build --push --platform linux/amd64,linux/arm64 --tag "$IMAGE:$VERSION" \
            --build-arg "SOURCE=$SOURCE" --build-arg "REVISION=$GITHUB_SHA" .
          helm push "chart/svidgate-$VERSION.tgz" "oci://${IMAGE%/*}/charts"
          gh release create "v$VERSION" --verify-tag --generate-notes "out/svidgate-$VERSION.tgz"
