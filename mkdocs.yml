site_name: ipmsolve
site_description: An interior-point solver for linear programs
site_dir: build/site
# The site can be opened from a folder, with no server.
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: "*.py"
hooks: [docs/source_links.py]

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site
  navigation_depth: 2
extra_css: [site.css]
markdown_extensions:
  - toc: {permalink: true, toc_depth: 3}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_root_members_full_path: true
            show_source: false
            show_bases: false
            separate_signature: true
            show_signature_annotations: true
            # The fields of a class are listed in its docstring. A page names any members that it wants.
            members: false
            members_order: source
            heading_level: 3
            filters: ["!^_"]

nav:
  - index.md
  - install.md
  - upgrading.md
  - Tutorials:
      - tutorials/first-model.md
      - tutorials/preconditioner.md
  - Guides:
      - guides/infeasible.md
      - guides/slow.md
      - guides/stalls.md
      - guides/exact.md
      - guides/loops.md
      - guides/vertices.md
  - Reference:
      - reference/cli.md
      - reference/python.md
      - reference/adapters.md
      - reference/batch.md
      - reference/formats.md
      - reference/mps.md
      - reference/lp-format.md
      - reference/data.md
      - benchmarks.md
  - Preconditioners:
      - preconditioners/index.md
      - preconditioners/counts.md
      - preconditioners/own.md
      - preconditioners/chol.md
      - preconditioners/ichol.md
      - preconditioners/splitting.md
      - preconditioners/lowrank.md
      - preconditioners/gill.md
      - preconditioners/surveyed.md
  - Internals:
      - architecture.md
      - internals/presolve.md
      - internals/ordering.md
      - internals/pdhg.md
      - internals/simplex.md
      - internals/exact.md
