"""One likelihood, and what is done with it, written once for every model.

The likelihood itself is ``LifeModel.terms``, a dozen lines. A *point* there is an array of the
parameters, rescaled for the search, and ``at`` is a unit's stresses. Read in this order.

``lots``        how a lot of units fails: its cumulative hazard and hazard at a point
``life_model``  the likelihood of life data, for any lot
``model``       what the searches below ask of a model
``newton``      the highest peak, or the reason why there is none
``intervals``   Wald and profile bounds on any quantity; a profile climbs along a ``contour``
``predictor``   from a peak and one of ``quantities`` to an estimate with its interval

``single`` (with ``missing``), ``weak``, ``modes`` and ``stepped`` are the models of life data.

``calibration`` chooses the default bounds: ``exact`` ones, or a profile whose cut-off is adjusted
or comes from the ``bootstrap``. That runs a test again (``repeating``) and fits all its repeats.
"""
