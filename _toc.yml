format: jb-book
root: book/index
parts:
  - caption: Lasers and their lives
    numbered: 1
    chapters:
      - file: book/foundations/lasers
      - file: book/foundations/life-distributions
      - file: book/foundations/censoring
      - file: book/foundations/likelihood
  - caption: Accelerated tests
    numbered: 1
    chapters:
      - file: book/foundations/acceleration
      - file: book/papers/hene
        title: "Paper: He-Ne tubes at raised current"
      - file: book/papers/linbo3
        title: "Paper: LiNbO₃ modulators in storage"
      - file: book/field/failure-rates
      - file: book/practice/own-data
      - file: book/practice/planning
  - caption: Drift
    numbered: 1
    chapters:
      - file: book/field/accelerated-degradation
      - file: book/papers/dispersion
        title: "Paper: When the spread grows"
  - caption: More than one way to fail
    numbered: 1
    chapters:
      - file: book/field/failure-modes
      - file: book/papers/radiation
        title: "Paper: Ageing under radiation"
      - file: book/papers/screening
        title: "Paper: When burn-in pays"
      - file: book/field/weak-units
  - caption: Decisions
    numbered: 1
    chapters:
      - file: book/field/field-data
      - file: book/field/redundancy
      - file: book/field/bayesian
      - file: book/practice/qualification
      - file: book/practice/capstone
  - caption: Reference
    chapters:
      - file: book/reference/scorecard
      - file: book/reference/devices
      - file: book/reference/downloads
      - file: book/reference/instructors
      - file: book/reference/command-line
      - file: book/reference/json
      - file: book/reference/data-formats
      - file: book/reference/explorers
      - file: book/reference/api
      - file: book/reference/evidence
      - file: book/reference/notation
      - file: book/reference/glossary
      - file: book/reference/bibliography
