"""Life-data models, fits, plots and explorers behind the Laserlife book.

The public names are those in ``__init__.pyi``; each is imported on first use, so a fit does not
wait for Matplotlib. The folders that start with an underscore are private.
"""

import lazy_loader

__version__ = "0.3.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
