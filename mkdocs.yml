site_name: rflcs
site_description: Solvers and experiments for the repetition-free longest common subsequence
use_directory_urls: false
strict: true
hooks: [docs/site_files.py]

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site
extra_css: [docs/site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      # The anchors that a git host gives headings, so that a link works in both places.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [solvers, plots, experiments]
          options:
            docstring_style: google
            docstring_options: {warnings: false}
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_source: false
            separate_signature: true

# Paths start from the top of the project: see docs/site_files.py.
nav:
  - README.md
  - docs/tutorial.md
  - Solving:
      - docs/python.md
      - docs/command-line.md
      - docs/input-formats.md
      - docs/genomes.md
      - docs/relatives.md
      - docs/certificates.md
  - Experiments:
      - docs/configs.md
      - docs/own-solvers.md
      - docs/tuning.md
      - docs/measurement.md
      - docs/results.md
      - docs/reports.md
      - docs/tables.md
      - docs/clusters.md
      - docs/reproduction.md
  - Solvers:
      - docs/solvers.md
      - docs/fast-solver.md
      - docs/heuristics.md
      - docs/integer-programming.md
      - docs/enumeration.md
      - docs/lcs.md
      - docs/benchmarks.md
  - Studies:
      - docs/integrality-gap.md
      - docs/expected-length.md
  - Project:
      - docs/api.md
      - docs/architecture.md
      - CONTRIBUTING.md
      - CHANGELOG.md
