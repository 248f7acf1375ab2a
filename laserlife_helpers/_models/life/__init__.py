"""Fits of lives. Read in this order.

``fitting``        ``fit``: from its arguments to a ``Specification``, a peak and a ``LifeFit``
``specification``  which model is meant, and the peak of its likelihood on some data
``predictions``    quantiles, reliability and hazard, for every kind of fit
``lifefit``        one fitted distribution; ``weakfit``, ``modefit`` and ``groups`` build on it
``cautions``       the notes that need no further fit; ``diagnostics`` has the checks that do

``nonparametric``, with probability paper, and ``planning`` need none of these.
"""
