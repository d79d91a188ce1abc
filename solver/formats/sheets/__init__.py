"""CSV files and workbooks as grids of cells, with no meaning attached."""
