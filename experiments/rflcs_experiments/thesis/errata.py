"""Slips in the dissertation, and what we do about each."""

ERRATA = (
    "C.1: the columns MC (min-conflicts) and LC (s) (match-bound-simple) are swapped in five of "
    "its seven tables; only the two for alphabet n/2 are right. Our copy has them corrected, after "
    "which all 36 lengths that stand in two tables agree.",
    "4.4 calls RR-LCS and its variant the worst heuristics at both alphabets. At n/2, its own "
    "table has the variant of the simple greedy heuristic (greedy-diagonal) below rr-lcs at every "
    "n, and below rr-lcs-1 at 13 of 15.",
    "5.3: the second figure labels its axis as sequence length. It is the alphabet size.",
    "5.4 says to remove the variables whose bound is strictly greater than the incumbent's length. "
    "Lemma 5.4.1 gives smaller.",
    "Algorithm 5 builds PosY from PosX[x_i]. It must be PosX[y_j].",
)
