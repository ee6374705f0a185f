site_name: gamstats
site_description: R's lm, glm and mgcv for Python
use_directory_urls: false
theme:
  name: material
  font: false
hooks:
  - scripts/site_pages.py
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: ["."]
          options:
            docstring_style: numpy
            # A docstring may describe `*fits` or pass-through arguments in its own words.
            docstring_options: { warnings: false }
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false
