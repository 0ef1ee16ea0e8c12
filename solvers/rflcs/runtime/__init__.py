"""What compiled code needs around it: its cache, a clock without compilation, and a thread."""
