name: ci
on:
  push:
    branches: [main]
  pull_request:
  workflow_call:
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          # The upgrade tests build the last release from the history.
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-node@v4
        with: { node-version: 24, cache: npm }
      - uses: actions/setup-go@v5
        with: { go-version: stable, cache: false }
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/svidgate/*
            !~/.cache/svidgate/pre-commit-*
          key: servers-${{ runner.os }}-${{ runner.arch }}-${{ hashFiles('test/servers/*/go.sum') }}
      - run: .ci/run
  action:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: { persist-credentials: false }
      - uses: ./
        with: { paths: examples, trust-domain: example.org, args: --strict }
      - uses: ./
        with: { command: plan, paths: docs/workload, from: docs/workload, trust-domain: example.org }
