"""The enumeration, subset and clique algorithms of chapter 6."""
