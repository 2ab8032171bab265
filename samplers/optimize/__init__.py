"""The optimisers of chapter 6 of Schug's thesis, each written once for any `landscape`."""
