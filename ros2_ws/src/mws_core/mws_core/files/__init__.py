"""Files as people save them: from bytes to checked models, with the line of each problem."""
