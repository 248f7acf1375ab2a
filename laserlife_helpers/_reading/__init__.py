"""From a user's file to a table, and from the table and its columns' roles to data.

``sources`` and ``table`` find the columns. ``menus`` says what each may be, by the words in
``vocabulary.toml``, and ``layouts`` which of those meanings fit one in ``layouts.toml``. ``shapes``
makes the table long, and ``lives`` or ``readings`` reads it. ``leftovers`` looks at what no role
takes in. Any of them may ask: see ``asking``.
"""

from .readers import read_degradation, read_life_data

__all__ = ["read_degradation", "read_life_data"]
