"""Plain longest common subsequence: chapter 7, and faster methods."""
