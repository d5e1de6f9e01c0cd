"""From tables to samples, by way of a plan: the role of each file, column and name, and why.

`interpret` takes the steps in order: `files`, then `columns` for each table, `phases` for them all,
and `assembly`. Evidence is the user's word first, then a name, and then the data.
"""
