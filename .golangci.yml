version: "2"
run:
  build-tags: [browser, pgbouncer, citus]
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, gocritic, misspell, nilerr, nolintlint, revive, unconvert, unparam]
  settings:
    misspell:
      ignore-rules: [catalogue]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt, goimports]
