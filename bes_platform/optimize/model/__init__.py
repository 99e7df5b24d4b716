"""The one building model.

Each offer is a component with one set of hourly flows, whichever product is bought. Its equations are
written once in Pyomo, with named data in place of numbers. For the options still allowed, the component
supplies data that favor the building in every respect, so the model is a relaxation; with one option
left, it is exact.
"""
