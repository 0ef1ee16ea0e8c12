"""The runs that are left to do, how long they will take, and the loop that has them done."""
