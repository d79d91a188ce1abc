"""A reader for each kind of workbook. Each gives its sheets as `Grid`s."""
