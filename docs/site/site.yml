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
      - Your own dairy: your-dairy.md
      - Command line: cli.md
      - Python API: api.md
      - Inputs: inputs.md
      - Real roads: roads.md
      - Formats: formats.md
      - A day with no plan: no-plan.md
      - Report: report.md
  - Lessons:
      - 1. One truck: lessons/1-one-truck.md
      - 2. Compartments and mixing: lessons/2-compartments-and-mixing.md
      - 3. Time and the tank: lessons/3-time-and-the-tank.md
      - 4. Weak and strong formulations: lessons/4-weak-and-strong.md
      - 5. Column generation: lessons/5-column-generation.md
      - 6. Random keys: lessons/6-random-keys.md
      - 7. What if: lessons/7-what-if.md
      - Answers: lessons/answers.md
  - The model:
      - Formulation: formulation.md
      - Using the MILP: milp.md
      - Where we differ from the paper: paper.md
  - Bounds and plans:
      - Lower bounds: bounds.md
      - Why the bounds are true: proofs.md
      - Certificates: certificates.md
      - Exact proofs: exact.md
      - Search: search.md
      - Differential evolution: de.md
  - Experiments:
      - Studies: study.md
      - Findings: findings.md
  - Glossary: glossary.md
  - Changing rmtp:
      - A map of the code: code.md
      - Contributing: contributing.md
