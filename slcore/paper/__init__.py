"""All that belongs to the paper, not to the solver.

The public part is the command `python -m slcore.paper`. The modules serve the notebooks.
"""
