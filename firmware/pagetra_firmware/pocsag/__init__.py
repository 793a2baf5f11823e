"""POCSAG paging: words in, pages out."""
