"""From a user's file to a table, and from the table and its columns' roles to data.

Meaning comes from a column's name or from the user. Values may stop a reading, and the reader then
asks; they never choose one. Every name that it knows is in ``vocabulary.toml``. Read ``names``,
``cells``, ``asking``, ``sources``, ``table`` and ``sheet`` first, and then the two readers,
``life`` and ``degradation``. Each makes a wide table long, so a layout is written only once.
"""

from .degradation import read_degradation
from .life import read_life_data
from .names import stress_name

__all__ = ["read_degradation", "read_life_data", "stress_name"]
