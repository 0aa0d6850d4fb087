site_name: gpuwalks
docs_dir: . # so that the README is the first page, and links work as they do in the repository
site_dir: build/site
strict: true
exclude_docs: |
  *
  !/*.md
  !/docs/*
  gpu-report.md
validation:
  anchors: warn
  omitted_files: warn
plugins:
  - search
  - same-dir
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            filters: ["!^_"]
nav:
  - Home: README.md
  - Tutorial: docs/tutorial.md
  - Using it:
      - docs/commands.md
      - docs/models.md
      - docs/sequence-files.md
      - docs/python.md
      - docs/reference.md
      - docs/gpus-and-clusters.md
  - What it finds:
      - docs/theory.md
      - docs/proofs.md
      - docs/asymptotics.md
      - docs/factors.md
      - docs/closed-forms.md
      - docs/results.md
      - docs/limits.md
  - How it works:
      - docs/algorithms.md
      - docs/cuda-kernels.md
      - docs/performance.md
  - docs/glossary.md
  - CONTRIBUTING.md
  - CHANGELOG.md
