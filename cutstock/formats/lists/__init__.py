"""What tables and typed lines share. No vocabulary is ever complete, so a list is read by five rules:

1. Every column is accounted for. It has a role, or it is harmless and travels with its pieces as a field.
2. Any other column is asked about. `tables.leftovers` holds these two rules.
3. Every row is accounted for. It is a piece, or is plainly none, or is asked about. `listing` keeps that
   account, and `checks` has the doubts that tables and typed lines share.
4. A remark is not interpreted. Only the known marks, such as "done", raise a question.
5. Known words only save questions. Taking a header out of words.toml must never change an order.
"""
