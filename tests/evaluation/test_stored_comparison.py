"""The stored results on the laryngograph corpora, and the page that prints them."""

from itertools import cycle
from pathlib import Path

import pytest

from pitchedu import METHODS, evaluation, speech

CONDITIONS = ["clean", "white10", "white0", "babble5", "phone"]
PAGE = Path(__file__).resolve().parents[2] / "docs" / "evaluation.md"
SLOW = {"pyin", "praat-cc"}
# Every other method once on the smaller corpus, in each condition by turns.
SAMPLE = [
    ("keele", method, condition)
    for method, condition in zip(METHODS, cycle(CONDITIONS), strict=False)
    if method not in SLOW
] + [("cstr", "zff", "babble5")]
each_corpus = pytest.mark.parametrize("corpus", ["cstr", "keele"])


@each_corpus
def test_every_method_is_stored_with_the_command(corpus):
    table = evaluation.stored(f"comparison-{corpus}")
    rows = list(zip(table.column("method"), table.column("condition"), strict=True))
    assert rows == [(method, condition) for method in METHODS for condition in CONDITIONS]
    options = f"--methods all --conditions {' '.join(CONDITIONS)} --fmin 60 --fmax 500"
    assert table.command == f"pitchedu compare {corpus} {options}"


@each_corpus
def test_the_docs_print_the_stored_figures(corpus):
    table = evaluation.stored(f"comparison-{corpus}")
    page = PAGE.read_text("utf-8")
    for method in METHODS:
        rows = table.where(method=method)
        cells = [f"{row['ge']:.1f} / {row['ffe']:.1f}" for row in rows]
        fine = f"{rows.value('fine_cents', condition='clean'):.0f}"
        assert " | ".join([f"| `{method}`", *cells, fine]) in page


@pytest.mark.parametrize(("corpus", "method", "condition"), SAMPLE)
def test_a_stored_row_is_what_the_code_gives_today(corpora, corpus, method, condition):
    if not METHODS[method].available:
        pytest.skip(f"{method} is not installed")
    recordings = speech.read_corpus(corpora / corpus)
    scores = evaluation.evaluate(method, recordings, condition, fmin=60, fmax=500)
    (row,) = evaluation.stored(f"comparison-{corpus}").where(method=method, condition=condition)
    assert row["frames"] == scores.frames
    for measure in ("ge", "ffe", "vde", "fine_cents"):
        assert row[measure] == pytest.approx(scores[measure], abs=0.1), measure
