"""Users' observations, read and checked. `cases` is the way in, or `plain` for a bare table of numbers.

Three rules hold. Headings decide what a column is. Other text is either a known phrase, or is shown in one warning.
Numbers are checked as numbers. A file passes through these in turn:

- `files` and `workbooks` give rows of cells, and `blocks` and `tables` find the tables and the text around them.
- `fields` splits a long table by its labels.
- `assignment` gives each column its input, with `headings` and `words`. `context` knows or shows the other text.
- `reading` parses the columns, with `numbers` and `units`, into a `sheet`.
- `cases` joins it with any keywords, and `outliers` names the values that are out of line.

What only one fishery needs comes from its `conventions`. This folder may not import `simulation`.
"""
