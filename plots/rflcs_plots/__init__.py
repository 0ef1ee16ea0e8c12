"""Figures and tables from a data frame of runs. Nothing here runs a solver.

`runs.prepare` readies the frame, and `selection.select` takes the part that a spec asks for.
`metrics` gives each run a value, `summary` sums these up, and `significance` tests differences.
`figures.make_chart` and `tables.make_tables` compute what is shown, and `figures.render_all` and
`tables.formats_of` turn that into files. `alignment` draws single solutions, and needs no frame.

The config reader imports `specs` and `numerals`, so these and this file must import neither pandas
nor matplotlib.
"""
