"""The models that rate a spur or helical pair by ISO 6336 under a load spectrum. They do not sample.

inputs    what a study gives
loading   from those, each bin's load factors and stresses, and each mode's strength
doubts    the warnings and caveats
rating    spurgear.rating
life      spurgear.rated_life
figures   the spectrum against the strength curves
"""
