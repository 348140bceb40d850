"""A system's means without sampling.

The blocks fall into sections that do not act on each other (`_sections`). A section is a Markov chain
(`_chain`, solved by `_stationary` and `_transient`), or a block of independent units (`_units`, `_renewal`).
Each gives its chances at the points of one `_timeline`. `_join` turns those into the system's, and `_solve`
integrates them.
"""
