"""The model in another form.

xmile          The ODE model as XMILE, for system dynamics tools.
level_network  A generated Markov chain as a diagram of levels and rates.
"""
