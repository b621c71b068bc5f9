"""What all parts of the package use. None of it knows the rule.

checks      the checks of arguments, and warnings
sites       the ways in which a user names sites, such as sources and sinks
seeds       the ways in which a user gives a seed, and new seeds
limits      how much memory and how many processors we may use
jobs        long work as short jobs, on threads or on any other executor
progress    the progress bar
colours     the colours of every picture and plot
bitmaps     a lattice as a bare picture, and PNG bytes
stills      the words by which a panel is known in a saved notebook
paths       where the package's own data, docs and notebooks are
writing     how a file is written, so that nothing is lost
"""
