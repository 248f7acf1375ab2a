"""From a user's file to a table, and from the table and its columns' roles to data.

Meaning comes from a column's name or from the user. Values may stop a reading, and the reader then
asks; they never choose one. Every name that it knows is in ``vocabulary.toml``. Read ``names``,
``cells``, ``asking``, ``sources``, ``table`` and ``sheet`` first, and then ``lives`` and
``readings``. Each makes a wide table long, so that a layout is written only once.
"""

from .names import stress_name
from .readers import read_degradation, read_life_data

__all__ = ["read_degradation", "read_life_data", "stress_name"]
