"""Judge a result or measured data: indicators, nZEB definitions and cost. Nothing here runs a simulation."""
