"""The rerun of Yegnanarayana and Murty's tables, and the verdicts drawn from the stored one."""

import numpy as np
import pytest

from pitchedu import Recording, evaluation, speech
from pitchedu.evaluation.replication import replicate, yegnanarayana
from pitchedu.methods import zff

PEERS = ("praat-ac", "praat-cc", "yin", "praat-shs")
each_corpus = pytest.mark.parametrize("corpus", ["cstr", "keele"])


def stored(number):
    return evaluation.stored(f"yegnanarayana-table-{number}")


def test_padding_leaves_speech_two_fifths_of_the_whole():
    tone = np.sin(0.2 * np.arange(8000))
    half_silent, mostly_silent = (Recording(np.pad(tone, (0, n)), 8000) for n in (8000, 30_000))
    assert yegnanarayana._padded(half_silent).duration == pytest.approx(2.5, abs=0.06)
    assert yegnanarayana._padded(mostly_silent).duration == mostly_silent.duration


def test_a_rerun_fills_four_tables_and_sets_the_published_figures_beside_them(monkeypatch):
    monkeypatch.setattr(yegnanarayana, "_PEERS", {"yin": {}})
    voice = [speech.example("synthetic-man").excerpt(0.4, 1.1)]
    clean, white, babble, vehicle = replicate("yegnanarayana", {"cstr": voice, "mine": voice})
    assert clean.value("published", corpus="cstr", method="zff", measure="ge") == 1.943
    assert white.value("published", corpus="cstr", method="yin", snr=0) == 12.885
    assert babble.value("published", corpus="cstr", method="zff", snr=-5) == 30.141
    assert vehicle.value("published", corpus="cstr", method="zff", snr=20) == 2.046
    assert np.isnan(white.where(corpus="mine").column("published")).all()
    assert clean.value(corpus="mine", method="zff", measure="ge") < 2
    errors = vehicle.where(corpus="mine", method="zff").column("ours")
    assert len(errors) == 6 and errors[0] < 5 < errors[-1]


def errors(number, corpus, method):
    """GE in one of the noises, from 20 dB down to -5 dB."""
    return np.array(stored(number).where(corpus=corpus, method=method).column("ours"))


def best_peer(number, corpus):
    return np.min([errors(number, corpus, peer) for peer in PEERS], axis=0)


@each_corpus
def test_on_clean_speech_zff_leads_but_only_with_our_repairs(corpus):
    rows = stored(1).where(corpus=corpus, measure="ge")
    ge = dict(zip(rows.column("method"), rows.column("ours"), strict=True))
    assert ge["zff speech"] < ge["zff"] < min(ge[peer] for peer in PEERS)
    assert ge["zff literal"] > 40
    assert (ge["praat-ac path"] < ge["zff"]) == (corpus == "keele")


@each_corpus
def test_zff_leads_in_white_noise_and_loses_its_lead_in_vehicle_noise(corpus):
    assert (errors(2, corpus, "zff") < best_peer(2, corpus)).all()
    ahead_in_babble = errors(3, corpus, "zff") < best_peer(3, corpus)
    assert ahead_in_babble.tolist() == [True] * 4 + [corpus == "keele"] * 2
    vehicle = errors(4, corpus, "zff")
    assert (vehicle > best_peer(4, corpus) - 1.5)[2:].all()
    assert vehicle[-1] > max(errors(4, corpus, peer)[-1] for peer in PEERS) + 10


def test_the_figures_that_the_lesson_quotes():
    assert round(stored(1).value(corpus="cstr", method="zff", measure="ge"), 1) == 1.8
    at_0_db = errors(2, "cstr", "zff"), best_peer(2, "cstr"), errors(3, "cstr", "zff")
    assert [round(each[4]) for each in at_0_db] == [6, 13, 39]


def test_babble_captures_the_vote_of_short_sentences(corpora):
    scores = []
    for voice in map(yegnanarayana._at_8_khz, speech.read_corpus(corpora / "cstr")):
        period = zff.analyze(voice.samples, 8000, zff.Settings(fmin=40, fmax=600)).average_period
        heard = yegnanarayana._in_noise(voice, "babble", 0)
        told = yegnanarayana._track(heard, "zff", period_ms=1000 * period)
        scores.append(evaluation.score(told, voice))
    assert round(evaluation.pool(scores).ge) == 22


def test_the_stored_figures_are_not_stale(corpora):
    voices = [yegnanarayana._at_8_khz(r) for r in speech.read_corpus(corpora / "keele")]
    shift, scores = evaluation.best_shift(
        [yegnanarayana._track(voice.samples, "zff") for voice in voices], voices
    )
    assert scores.ge == pytest.approx(
        stored(1).value(corpus="keele", method="zff", measure="ge"), abs=0.05
    )
    noisy = evaluation.pool(
        evaluation.score(yegnanarayana._noisy_tracks(v, "white", 0, [])["zff"], v, shift=shift)
        for v in voices
    )
    assert noisy.ge == pytest.approx(stored(2).value(corpus="keele", method="zff", snr=0), abs=0.05)
