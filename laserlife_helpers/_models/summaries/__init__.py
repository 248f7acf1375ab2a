"""What is reported of a result.

``tree`` is the one tree, which renders as text, HTML and JSON. A fit's ``summary()`` makes a
``request``. The fit puts its own numbers into the tree, and ``numbers`` adds those that every fit
predicts. ``life`` then puts the tree into words, and knows no kind of fit.
"""
