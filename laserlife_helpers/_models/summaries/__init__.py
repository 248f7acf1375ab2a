"""What is reported of a result.

``tree`` is the one tree, which renders as text, HTML and JSON. A fit's ``summary()`` makes a
``request``, from which ``numbers`` computes the JSON's values and ``life`` puts them into words.
A fit imports its summary, so annotations here name fits by the package's lazy public names.
"""
