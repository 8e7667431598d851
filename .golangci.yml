version: "2"
run:
  build-tags: [long]
linters:
  default: standard
  enable: [errorlint, gocritic, lll, nilerr, revive, unconvert, unparam, wastedassign]
  exclusions:
    rules:
      - path: _test\.go
        linters: [lll]
  settings:
    lll:
      line-length: 120
      tab-width: 4
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: context-as-argument
        - name: error-strings
        - name: indent-error-flow
        - name: unused-parameter
    staticcheck:
      dot-import-whitelist:
        - github.com/mmcloughlin/avo/build
        - github.com/mmcloughlin/avo/operand
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
