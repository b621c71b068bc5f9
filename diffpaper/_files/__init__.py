"""Patterns and walls in, and results out and in.

patterns    `load_pattern`, which chooses one of the three kinds of reader:
pictures/       images
tables/         text grids and .npy
life/           RLE and .cells
walls       `load_walls`, which reads a picture of a maze
reading     what all readers share
results     an orbit or an ensemble as .npz, .csv, .png or .gif, and back
"""
