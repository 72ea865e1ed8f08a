"""A file for each kind of cone, which says all that is particular to it.

`_kind` and `_barrier` are the two halves of the contract: a kind's geometry, and its part in the step.
`_cones` and `_product` are their products, to which the rest of the solver speaks.
"""
