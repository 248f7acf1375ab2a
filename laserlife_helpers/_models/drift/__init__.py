"""What stands behind the public namespace ``laserlife_helpers.drift``. Read it in this order.

1. ``screening`` and ``preparation`` leave only drift in the readings; ``table`` lays them out.
2. ``trends``, ``laws``, ``settling`` and ``curved`` fit each unit's rate. ``selection`` says which
   laws stand, and ``late_course`` checks the favourite against the end of the test.
3. ``joint_model`` is the likelihood of those rates, and ``search`` finds its peak and bounds.
   ``joint`` is the fit, and ``joint_checks`` what is said of it.
4. ``deaths`` and ``rates`` make that a failure rate in service. ``qualification`` says what it
   rests on, and ``sensitivity`` varies that.

``model``, ``paths`` and ``spread`` hold Kochetkov's methods; ``crossings`` and ``pseudo_lives`` are
the textbook's routes to life. ``analysis`` is the command's twin.
"""
