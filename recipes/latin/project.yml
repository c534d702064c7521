title: "A Latin parser"
description: >-
  Downloads four Latin treebanks and the Latin Library, trains on them, and makes an installable
  package. Three of the treebanks are under CC BY-NC-SA, so the parser is not for commercial use.

# Write paths with /, also on Windows: spaCy takes a backslash in a variable for an escape.
vars:
  # Where the repositories in sources.json are.
  repositories: "https://github.com"
  sources: "sources.json"
  preset: "efficiency"
  # Changes to the config, such as "training.max_epochs=5".
  overrides: ""
  version: "0.0.0"

directories: ["assets", "training", "packages"]

workflows:
  all: [fetch, train, package]

commands:
  - name: "fetch"
    help: "Download the sources, each at its commit."
    script:
      - "python steps.py fetch '${vars.sources}' '${vars.repositories}'"
    no_skip: true

  - name: "train"
    help: "Run `build` on the sources, into training/. A finished stage is not done again."
    script:
      - "python steps.py train '${vars.sources}' --preset ${vars.preset} ${vars.overrides}"
    outputs: ["training/model-best"]
    no_skip: true

  - name: "package"
    help: "Make the package la_nonproj, in packages/."
    script:
      - "python -m spacy package training/model-best packages --name nonproj --version ${vars.version} --force"
    deps: ["training/model-best"]
    no_skip: true
