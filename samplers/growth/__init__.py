"""Chain growth, after Bachmann and Janke (arXiv cond-mat/0310707), whose equations are cited."""
