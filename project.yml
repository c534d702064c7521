title: "spacy-nonproj"
description: >-
  Trains a parser of crossing dependencies. `treebank` is a folder that holds files named
  *train*, *dev* and *test*, or the name of a Universal Dependencies treebank such as
  UD_Latin-Perseus, which `spacy project assets` downloads. The default is a model-labelled toy.

# Write paths with /, also on Windows: spaCy takes a backslash in a variable for an escape.
vars:
  treebank: "examples/toy"
  lang: "xx"
  # Raw text and other treebanks to learn from: files or folders, with commas between them.
  text: ""
  also: ""
  # Treebanks whose sentences nothing may learn from, such as corpus/test.conllu.
  exclude: ""
  system: "swap"
  preset: "efficiency"
  # Changes to the config, such as "training.max_epochs=5 system.seed=1".
  overrides: ""
  repositories: "https://github.com/UniversalDependencies"
  branch: "master"
  package: "nonproj"
  version: "0.0.0"

directories: ["assets", "corpus", "training", "metrics", "packages"]

assets:
  - dest: "assets/treebank"
    description: "A Universal Dependencies treebank. A local folder needs no download."
    git:
      repo: "${vars.repositories}/${vars.treebank}"
      branch: "${vars.branch}"
      path: ""

workflows:
  all: [train, evaluate, package]
  systems: [train-systems, compare]
  papers: [nivre-nilsson, lacroix-bechet, attardi, beyond-maltparser]

commands:
  - name: "train"
    help: "Train a parser into training/model-best."
    script:
      - "python scripts/treebank.py prepare '${vars.treebank}'"
      - "python scripts/treebank.py train '${vars.text}' '${vars.also}' '${vars.exclude}' --output training --system ${vars.system} --preset ${vars.preset} --lang ${vars.lang} ${vars.overrides}"
    outputs: ["training/model-best"]
    no_skip: true

  - name: "evaluate"
    help: "Parse the test set, and score it into metrics/."
    script:
      - "python -m spacy_nonproj parse training/model-best corpus/test.conllu --columns all --output metrics/test.conllu"
      - "python -m spacy_nonproj evaluate corpus/test.conllu metrics/test.conllu --html metrics/report.html"
    deps: ["training/model-best", "corpus/test.conllu"]
    outputs: ["metrics/report.html"]

  - name: "package"
    help: "Make an installable package of the parser."
    script:
      - "python -m spacy package training/model-best packages --name ${vars.package} --version ${vars.version} --force"
    deps: ["training/model-best"]
    no_skip: true

  - name: "train-systems"
    help: "Train each transition system, and parse the test set with it."
    script:
      - "python scripts/treebank.py prepare '${vars.treebank}'"
      - "python scripts/treebank.py systems --preset ${vars.preset} --lang ${vars.lang} ${vars.overrides}"
    no_skip: true

  - name: "compare"
    help: "Compare the systems' parses, in metrics/systems.html."
    script:
      - "python -m spacy_nonproj compare corpus/test.conllu metrics/swap.conllu metrics/three_step.conllu metrics/pseudo_projective.conllu metrics/attardi.conllu metrics/covington.conllu --html metrics/systems.html"
    outputs: ["metrics/systems.html"]
    no_skip: true

  - name: "nivre-nilsson"
    help: "Train the system of Nivre and Nilsson (2005) and its baselines, and compare them."
    script:
      - "python scripts/treebank.py prepare '${vars.treebank}'"
      - "python scripts/papers.py nivre-nilsson --lang ${vars.lang} ${vars.overrides}"
    outputs: ["metrics/nivre-nilsson.html"]
    no_skip: true

  - name: "lacroix-bechet"
    help: "Train the system of Lacroix and Bechet (2014) and its baselines, and compare them."
    script:
      - "python scripts/treebank.py prepare '${vars.treebank}'"
      - "python scripts/papers.py lacroix-bechet --lang ${vars.lang} ${vars.overrides}"
    outputs: ["metrics/lacroix-bechet.html"]
    no_skip: true

  - name: "attardi"
    help: "Train the system of Attardi (2006) and its baselines, and compare them."
    script:
      - "python scripts/treebank.py prepare '${vars.treebank}'"
      - "python scripts/papers.py attardi --lang ${vars.lang} ${vars.overrides}"
    outputs: ["metrics/attardi.html"]
    no_skip: true

  - name: "beyond-maltparser"
    help: "Train the system of Nivre's slides and its baselines, and compare them."
    script:
      - "python scripts/treebank.py prepare '${vars.treebank}'"
      - "python scripts/papers.py beyond-maltparser --lang ${vars.lang} ${vars.overrides}"
    outputs: ["metrics/beyond-maltparser.html"]
    no_skip: true
