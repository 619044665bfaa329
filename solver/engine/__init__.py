"""What every engine has in common.

interface  The ``Engine`` that each one subclasses.
traits     What it declares about itself.
meters     What it measures.
histogram  Times in bins, for percentiles.
notes      What it tells the user.
child      Running one of our modules in another process.
progress   How its work is followed and stopped.
"""
