# A solver as a command. It reads x and y, a line each, and prints a subsequence.
# Each unused symbol of x takes its next occurrence in y, unless that runs ahead of the diagonal.
NR == 1 { n = split($0, x) }
NR == 2 { m = split($0, y) }
END {
    for (i = 1; i <= n; i++)
        for (j = last + 1; j <= m && j <= i * m / n + slack && !(x[i] in used); j++)
            if (y[j] == x[i]) {
                used[x[i]]
                last = j
                found = found " " x[i]
                print "rflcs-report" found  # for the trace over time, and in case it is killed
                fflush()
            }
    print found
}
