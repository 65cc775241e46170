"""From bytes to a sheet of cells. Start at `opening`, which calls on the others."""
