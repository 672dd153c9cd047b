version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - dupword
    - durationcheck
    - errname
    - errorlint
    - exptostd
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - intrange
    - mirror
    - modernize
    - nolintlint
    - reassign
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    depguard:
      rules:
        headless:
          files: ["**/internal/pipeline/**", "**/internal/report/**", "**/internal/history/**"]
          deny:
            - pkg: fix99/tui
              desc: a headless run does not depend on the screen
    dupword:
      comments-only: true
    gocognit:
      min-complexity: 20
    nolintlint:
      require-explanation: true
      require-specific: true

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - fix99

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
