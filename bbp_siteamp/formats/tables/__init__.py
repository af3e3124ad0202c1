"""Tables: one reader of delimited text, and what each kind of table means."""
