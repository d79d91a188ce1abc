"""Single cells, as people and their software write them. Parsers raise `CellError`."""
