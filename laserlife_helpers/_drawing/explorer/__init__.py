"""Figures with controls, from one Python function: live in Jupyter, precomputed on the web.

The function returns `parts`, which reduce themselves to shapes. `frame` colours those and finds
room for their words. `web` shows a frame as HTML, and `still` as a picture.
"""
