site_name: rmtp
site_description: Plan a dairy's raw milk collection and prove how good the plan is.
use_directory_urls: false  # So that the site also opens from a folder.

theme:
  variant: classic
  font: false  # The pages fetch nothing from other servers.
  features: [content.code.copy, navigation.footer, navigation.sections]
extra_css: [site/site.css]

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight: {anchor_linenums: true, line_anchors: code}
  - pymdownx.superfences
  - toc: {permalink: true}

nav:
  - Start here: index.md
  - Using rmtp:
      - Command line: cli.md
      - Python API: api.md
      - Inputs: inputs.md
      - Formats: formats.md
      - A day with no plan: no-plan.md
      - Report: report.md
  - Lessons:
      - 1. From story to model: lessons/1-story-to-model.md
      - 2. Linearising: lessons/2-linearising.md
      - 3. Why bounds differ: lessons/3-why-bounds-differ.md
      - 4. Random keys: lessons/4-random-keys.md
      - 5. What if: lessons/5-what-if.md
  - The model:
      - Formulation: formulation.md
      - Using the MILP: milp.md
      - Where we differ from the paper: paper.md
  - Bounds and plans:
      - Lower bounds: bounds.md
      - Exact proofs: exact.md
      - Search: search.md
      - Differential evolution: de.md
  - Experiments:
      - Studies: study.md
      - Findings: findings.md
  - Contributing: contributing.md
