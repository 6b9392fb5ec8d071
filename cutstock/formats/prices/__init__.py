"""Suppliers' price lists.

`reading` tells a grid (`grid`) and typed lines (`lines`) from an ordinary table of stock. That is left to the
reader of tables, and `columns` then reads its weights and its prices per length or per weight.
"""
