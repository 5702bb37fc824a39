title: Weather where no one measures
author: the vinecore contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, _lab, build, dist, ".*", "**/.*", vinecore, tests, book/_ext, README.md]

execute:
  timeout: 3600
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

latex:
  use_jupyterbook_latex: false

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline]
  local_extensions:
    book._ext.chapters: .
  config:
    nb_custom_formats:
      .py: [book._ext.chapters.read, {}]
    nb_execution_mode: inline
    nb_eval_name_regex: .+
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_execution_show_tb: true
    nb_render_markdown_format: myst
    nb_mime_priority_overrides: [[html, text/markdown, 0]]
    myst_heading_anchors: 3
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    html_theme_options: {navbar_persistent: [], home_page_in_toc: true, use_download_button: true}
    html_context: {default_mode: auto}
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_favicon: book/_static/favicon.svg
    html_last_updated_fmt: null
    copybutton_prompt_text: '>>> |\.\.\. '
    copybutton_prompt_is_regexp: true
