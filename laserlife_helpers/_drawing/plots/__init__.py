"""What stands behind ``laserlife_helpers.plots``. All the plots use `_parts` and `_series`."""
