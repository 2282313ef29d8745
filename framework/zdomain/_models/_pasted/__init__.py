"""Models as people paste them: printouts, listings of matrices and lines of MATLAB."""
