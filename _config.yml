# `jupyter-book build .` executes and renders the book with these settings. `omp build` executes the chapters itself,
# with papermill, and then renders them with the same settings.
title: "omp: South Africa's management procedures"
author: The omp contributors
copyright: "2026" # the year in which the book is cited
exclude_patterns: [".*"]

bibtex_bibfiles:
  - chapters/bib/documents.bib
  - chapters/bib/hake.bib
  - chapters/bib/omp08.bib
  - chapters/bib/omp14.bib
  - chapters/bib/omp18-interim.bib
  - chapters/bib/omp18.bib
  - chapters/bib/reading.bib

execute:
  execute_notebooks: force # a page is skipped only if it, the package, the data and the libraries are all unchanged
  run_in_temp: true
  timeout: -1
  raise_on_error: true
  stderr_output: warn # a warning from a cell fails a strict build

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, substitution]

html:
  use_multitoc_numbering: false

latex:
  use_jupyterbook_latex: false

sphinx:
  config:
    # Jupyter Book's own list, without the extensions that call on the network (Thebe, intersphinx).
    extensions:
      - myst_nb
      - jupyter_book
      - sphinx_book_theme
      - sphinx_comments # switched off, but Jupyter Book passes it a setting
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinx.ext.mathjax
      - sphinx-mathjax-offline
      - sphinxcontrib.bibtex
      - omp.book.build.extension
    # In place of only_build_toc_files, which goes wrong in a folder with brackets in its name.
    include_patterns: ["chapters/**.md"]
    language: en
    bibtex_default_style: plain
    bibtex_reference_style: omp
    # Equations, tables and figures keep the documents' numbers, so Sphinx prints none of its own.
    math_numfig: false
    numfig_format: { figure: "%.0s", table: "%.0s", code-block: "%.0s" }
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_mime_priority_overrides: [[html, text/markdown, 5]] # a cell's HTML is for Jupyter, its MyST for the book
    nb_merge_streams: true
    suppress_warnings: [myst.domains, bibtex.duplicate_label]
    html_show_copyright: false
    html_context: { default_mode: auto } # light or dark, as the device is
    exercise_style: solution_follow_exercise # a bar that only folds, with no link in it
    html_theme_options:
      home_page_in_toc: true
      navbar_persistent: [] # otherwise the menu does not open on a phone
      search_bar_text: Search this book
      use_fullscreen_button: false
      footer_content_items: [extra-footer.html]
