import sys
from pathlib import Path

import zdomain

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "zdomain"
release = zdomain.__version__
extensions = ["sphinx.ext.autodoc", "sphinx.ext.napoleon", "executable"]
exclude_patterns = ["_build", "examples"]

autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_google_docstring = False
# Unlike the built-in section, this style lets several names share one entry.
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "furo"
html_title = "zdomain"
html_show_copyright = False
