# pre-commit's `rust` language cannot install from a Cargo workspace, so these use the `schemeflow` on PATH.
- id: schemeflow-check
  name: schemeflow check
  description: Finds calls that always fail, unbound names and dead code in Scheme.
  entry: schemeflow check
  args: [--deny-warnings, --min-severity=warning]
  language: system
  files: &scheme '(?i)\.(scm|sld|sls|sps|ss|sch)$'
  # One process uses every core, and expands each library once.
  require_serial: true

- id: schemeflow-fmt
  name: schemeflow fmt
  description: Re-indents Scheme.
  entry: schemeflow fmt
  language: system
  files: *scheme
  require_serial: true
