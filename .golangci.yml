version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - exhaustive
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      # These only close what has been read, or what has already been synced.
      exclude-functions:
        - (*os.File).Close
        - (io.ReadCloser).Close
    exhaustive:
      default-signifies-exhaustive: true
    errorlint:
      # io.Reader promises io.EOF itself, and a wrapped one is not the end of the data.
      comparison: false
formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/nrlalm/nrlalm
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
