version: "2"
run:
  build-tags: [long]
linters:
  default: standard
  enable: [errorlint, gocritic, nilerr, revive, unconvert, unparam, wastedassign]
  settings:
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
