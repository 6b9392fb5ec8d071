"""Lists that are tables. One is read in these steps:

1. `delimited` and `workbook` make a `grid` of cells, and `header` finds each table in it.
2. `figures` gives columns the roles of length and quantity, and `assigning` gives the other roles.
3. `rows` reads each row, once `row_kinds` and `totals` have told it from headings and sums.
4. `leftovers` accounts for the columns that have no role, and `column_answers` offers roles for them.
"""
