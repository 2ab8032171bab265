"""Reading what users write: text files, sequences, conformations and campaigns."""
