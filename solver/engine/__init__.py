"""What every engine has in common.

- ``interface``: the ``Engine`` that each one subclasses
- ``traits``: what it declares about itself
- ``meters``: what it measures
- ``notes``: what it tells the user
- ``progress``: how its work is followed and stopped
"""
