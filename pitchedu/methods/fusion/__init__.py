"""Fused evidence and a path search. This method is the course's own, and from no paper.

Ideas from the lessons each give a map of evidence over time and F0. A small fitted network
weighs them into one score, Viterbi's algorithm finds the best contour through the scores, and a
second search decides the voicing along that contour.
"""

from pitchedu.methods.fusion._analysis import Analysis, Settings, analyze, estimate
from pitchedu.methods.fusion._evidence import (
    RATE,
    candidate_grid,
    correlation_map,
    gather_evidence,
    harmonic_comb,
)
from pitchedu.methods.fusion._search import decide_voicing, jump_costs, refine, viterbi
from pitchedu.methods.fusion._weighing import pitch_scores

__all__ = [
    "RATE",
    "Analysis",
    "Settings",
    "analyze",
    "candidate_grid",
    "correlation_map",
    "decide_voicing",
    "estimate",
    "gather_evidence",
    "harmonic_comb",
    "jump_costs",
    "pitch_scores",
    "refine",
    "viterbi",
]
