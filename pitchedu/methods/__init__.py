"""The pitch estimators: one module for each paper, the baselines and the peers."""
