"""The model in another form.

xmile/          The ODE model as XMILE, for system dynamics tools.
station_tables  Its stations and routes as a workbook that reads back.
level_network   A generated Markov chain as a diagram of levels and rates.
"""
