title: Laserlife
author: The Laserlife contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_build"]

# With an address such as https://github.com/NAME/laserlife, each page links to the repository and
# each chapter gains a Binder button. A build on GitHub finds its own, so leave it empty there.
repository:
  url: ""
  branch: main

execute:
  execute_notebooks: "off" # tools/execute.py runs them, several at a time, in every build
  stderr_output: warn

parse:
  myst_enable_extensions: [dollarmath, deflist]

html:
  favicon: tools/static/favicon.svg

sphinx:
  recursive_update: true
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline]
  local_extensions:
    tools.execute: .
    tools.figures: .
    tools.repository: .
    tools.search: .
    tools.sphinx_extension: .
  config:
    language: en
    myst_heading_anchors: 3 # so that a page can link to a section of another
    html_static_path: [tools/static]
    html_css_files: [book.css, site.css]
    html_js_files: [site.js]
    html_context: { default_mode: auto }
    html_domain_indices: false
    html_use_index: false
    html_theme_options:
      navbar_persistent: [] # or the search box is doubled and the phone menu is dead
      use_fullscreen_button: false
    nb_ipywidgets_js: {}
    nb_code_prompt_show: Show the drawing code
    nb_code_prompt_hide: Hide the drawing code
    nb_merge_streams: true
    default_role: literal
    add_module_names: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
    # Types from other libraries could be linked only by fetching their inventories.
    nitpick_ignore_regex: [["py:(class|exc|obj)", ".*"]]
