"""Systems that are written as formulas, in one grammar.

Text goes through `spelling`, `clauses`, `formulas` and `systems`, in that order. `parser` reads
each expression, and `algebra` works it out. Nothing is run as code.
"""
