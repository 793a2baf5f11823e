"""FLEX paging: from frames of codewords to pages, groups and the time."""
