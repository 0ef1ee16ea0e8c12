"""Routines that find a star of maximum weight, which gives the most violated cut (section 5.2).

In a *star* all matches cross each other, and in an *extended star* they all conflict. A *special
star* is a star in which a symbol may stand for all of its matches (section 3.3.2).

With y reversed, an extended star is a chain of *blocks*: rectangles of one symbol's matches, each
strictly below and to the right of the one before (Proposition 5.2.2). The routines find a heaviest
such chain. The lengths are m and n. There are r matches, and at most c of one symbol.
"""
