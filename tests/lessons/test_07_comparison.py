import shutil

import nbformat
import numpy as np
import pytest

from pitchedu import METHODS, estimate, evaluation, speech
from pitchedu.classroom import figure
from pitchedu.classroom.figures import comparison as draw
from pitchedu.evaluation import ERROR_KINDS
from pitchedu.resources import DATA, NOTEBOOKS

LESSON = "07_comparison"
RANGE = {"fmin": 60, "fmax": 500}
PAPERS = ["sift", "instfreq", "harmonic-fft", "harmonic-far", "zff", "tvcar"]
STORED_CONDITIONS = ["clean", "white10", "white0", "babble5", "phone"]
GROSS = ERROR_KINDS[:3]


def ge(method, recordings, condition="clean", **settings):
    return evaluation.evaluate(method, recordings, condition, **RANGE, **settings).ge


def order(values):
    return sorted(values, key=values.get)


def stored(corpus, measure="ge", condition="clean"):
    rows = evaluation.stored(f"comparison-{corpus}").where(condition=condition)
    return {row["method"]: row[measure] for row in rows}


def test_the_harmonic_methods_know_when_they_are_lost_and_yin_does_not(lesson):
    def count(name, voicing):
        kinds = evaluation.classify(lesson.tracks[name], lesson.call, voicing=voicing)
        return np.isin(kinds, GROSS).sum()

    assert all(evaluation.score(track, lesson.call).ge < 20 for track in lesson.tracks.values())
    for name in ("harmonic-fft", "harmonic-far"):
        assert count(name, voicing=True) == 0 and count(name, voicing=False) > 15
    assert count("harmonic-fft", False) <= count("yin", False) <= count("harmonic-far", False)
    assert count("yin", voicing=True) > count("yin", voicing=False) / 2
    kinds = evaluation.classify(lesson.tracks["instfreq"], lesson.call, voicing=False)
    assert np.median(lesson.call.reference.times[np.isin(kinds, GROSS)]) > 3.2


@pytest.mark.parametrize(
    ("kind", "snr", "zff", "sift"),
    [("white", 20, 0, 6), ("white", -5, 6, 20), ("vehicle", -5, 100, 9)],
)
def test_the_kind_of_noise_reverses_the_order(kind, snr, zff, sift):
    heard = speech.add_noise(speech.example("woman-1"), kind, snr)
    assert (round(ge("zff", heard)), round(ge("sift", heard))) == (zff, sift)


def test_most_wrong_frames_are_voicing_errors_and_noise_silences(lesson):
    for name in lesson.INSTALLED:
        clean, noisy = (lesson.results.scores(name, c) for c in ("clean", "white0"))
        assert clean.vde > 0.7 * clean.ffe and noisy.v_uv > 0.6 * noisy.ffe, name


def test_noise_sends_octaves_down_and_the_telephone_up(lesson):
    noisy, phone = (
        evaluation.pool(lesson.results.scores(name, condition) for name in lesson.INSTALLED)
        for condition in ("white0", "phone")
    )
    assert noisy.octave_down > 2 * noisy.octave_up
    assert phone.octave_up > 2 * phone.octave_down


def test_where_the_noise_lies_matters(lesson):
    def at(condition):
        return lesson.column(lesson.in_noise, condition)

    mild = {(m, kind): value for kind in speech.NOISES for m, value in at(f"{kind}10").items()}
    assert [key for key, value in mild.items() if value > 10] == [("tvcar", "vehicle")]
    means = {kind: np.mean(list(at(f"{kind}0").values())) for kind in speech.NOISES}
    assert order(means)[0] == "white"
    for name in ("zff", "instfreq"):
        assert at("white0")[name] < 2 and min(at("pink0")[name], at("vehicle0")[name]) > 14
    assert order(at("vehicle-10"))[0] == "sift"
    assert ge("sift", lesson.pair, "vehicle-10", order=0) > 2 * at("vehicle-10")["sift"]
    assert ge("tvcar", lesson.pair, "vehicle0", preemphasis=0) < at("vehicle0")["tvcar"] - 15


def test_low_and_high_voices(lesson):
    medians = [np.nanmedian(recording.reference.f0) for recording in lesson.real]
    assert np.round(medians[:2]).tolist() == [125, 93]
    assert all(185 < median < 230 for median in medians[2:])
    low, high = lesson.column(lesson.low), lesson.column(lesson.high)
    lean = order({name: low[name] - high[name] for name in low})
    assert (lean[0], lean[-1]) == ("sift", "cepstrum")
    assert ge("cepstrum", lesson.real[:2], window_ms=60) < 0.6 * low["cepstrum"]
    low, high = lesson.column(lesson.low, "phone"), lesson.column(lesson.high, "phone")
    assert order(low)[-1] == "instfreq"
    assert [name for name in PAPERS if low[name] < high[name] + 1] == ["sift"]


def test_frames_are_not_independent(lesson):
    each = [scores.ge for scores in lesson.results.by_recording("zff", "babble5")]
    assert (round(min(each)), round(max(each))) == (1, 33)
    pooled = lesson.results.scores("zff", "babble5")
    assert pooled.voiced_frames == 1405
    by_frames = 2 * 1.96 * np.sqrt(pooled.ge * (100 - pooled.ge) / 1405)
    low, high = lesson.results.interval("zff", "babble5")
    assert by_frames / (high - low) == pytest.approx(0.25, abs=0.04)


def test_few_neighbours_can_be_separated(lesson):
    names, verdicts = lesson.board.column("method"), lesson.board.column("verdict")
    assert verdicts.count("behind all those above") <= 3
    rival = verdicts[names.index("zff")].removeprefix("too close to call against ")
    assert names.index("zff") - names.index(rival) >= 3
    assert all(names.index("acf-tracked") < names.index(name) for name in PAPERS)


def test_instfreq_falls_by_ffe_and_two_sentences_are_overconfident(lesson):
    scores = lesson.results.scores("instfreq", "clean")
    assert scores.ge < 0.5 and scores.v_uv > 0.9 * scores.ffe
    assert "instfreq" in order(lesson.column(lesson.results, measure="ffe"))[-4:]
    seven, two = (lesson.results.only(lesson.speakers[-n:]).leaderboard("clean") for n in (7, 2))
    width = {row["method"]: row["high"] - row["low"] for row in seven}
    assert sum(row["high"] - row["low"] < width[row["method"]] for row in two) >= len(two) / 3
    close = [sum("too close" in row["verdict"] for row in board) for board in (seven, two)]
    assert close[1] < close[0]


def test_the_laryngograph_takes_away_the_zeros(lesson):
    live, cstr, keele = lesson.column(lesson.results), stored("cstr"), stored("keele")
    assert all(live.get(name, 0) == 0 for name in ("yin", "pyin", "praat-ac", "fusion"))
    quoted = {"praat-ac": 2.5, "yin": 4.1, "pyin": 6.2, "fusion": 1.6}
    assert {name: round(cstr[name], 1) for name in quoted} == quoted
    assert round(keele["fusion"], 1) == 2.6 and order(cstr)[-3] == "pyin"
    assert order(cstr)[:2] == order(keele)[:2] == ["swiftf0", "fusion"]


@pytest.mark.parametrize("corpus", ["cstr", "keele"])
def test_fusion_is_clearly_ahead_of_swiftf0_only_in_babble(corpus):
    for condition in STORED_CONDITIONS:
        errors = stored(corpus, "ge", condition)
        assert set(order(errors)[:2]) == {"fusion", "swiftf0"}
        assert (errors["swiftf0"] - errors["fusion"] > 1) == (condition == "babble5")


def test_slower_is_not_better(lesson):
    rows = {name: lesson.cstr.where(method=name) for name in METHODS}
    speed = {name: np.median(rows[name].column("speed")) for name in METHODS}
    error = {name: np.mean(rows[name].column("ge")) for name in METHODS}
    for quick in ("zff", "acf-tracked"):
        assert speed[quick] > 200
        assert all(abs(error[quick] - error[name]) < 0.6 for name in ("praat-ac", "praat-cc"))
        for fitted in ("fusion", "swiftf0"):
            assert 30 < speed[fitted] < speed[quick] / 3 and error[fitted] < error[quick] / 2
    assert order(speed)[-1] == "sift"


def test_the_measure_changes_the_ranking(lesson):
    by_ge, by_ffe, by_fine = map(order, lesson.by_measure.values())
    assert by_ge[-2] == by_ffe[3] == "rapt"
    assert by_ge[2] == by_ffe[2] == by_fine[12] == "zff"
    assert by_fine[0] == "harmonic-fft" and "harmonic-fft" in by_ge[-4:]


def test_the_speech_changes_the_ranking(lesson):
    synthetic, live, cstr, keele = lesson.by_speech.values()
    assert np.median(list(synthetic.values())) < 1
    assert min(*cstr.values(), *keele.values()) > 1.5
    for name in ("yin", "pyin"):
        assert synthetic[name] == live[name] == 0
        assert min(order(cstr).index(name), order(keele).index(name)) >= 8
    assert order(live).index("zff") > len(live) / 2
    assert cstr["zff"] < cstr["acf"] and keele["zff"] > keele["acf"]


@pytest.mark.parametrize("corpus", ["cstr", "keele"])
def test_the_guide_to_choosing(corpus):
    clean, phone = stored(corpus), stored(corpus, "ge", "phone")
    assert clean["praat-ac"] - min(clean.values()) < 1.5
    rise = stored(corpus, "ffe", "white0")["praat-ac"] / stored(corpus, "ffe")["praat-ac"]
    assert round(rise) == 3
    for condition in ("clean", "white0", "babble5"):
        assert min(PAPERS, key=stored(corpus, "ge", condition).get) == "zff"
    assert all(phone[m] < 0.55 * phone["acf"] for m in ("praat-cc", "zff", "tvcar", "cepstrum"))
    assert max(PAPERS, key=phone.get) == "instfreq"
    assert order(stored(corpus, "ge", "babble5"))[2] == "acf-tracked"
    assert order(clean)[-1] == "sift"


def test_a_corpus_is_recomputed_beside_the_stored_figures(lesson, tmp_path):
    for suffix in (".flac", ".csv"):
        shutil.copy(DATA / "speech" / f"man-4{suffix}", tmp_path)
    cells = nbformat.read(NOTEBOOKS / f"{LESSON}.ipynb", as_version=4).cells
    (source,) = (cell.source for cell in cells if cell.source.startswith("CORPUS = None"))
    variables = vars(lesson) | {"INSTALLED": ["zff"], "folder": tmp_path}
    exec(source.replace("None", "folder", 1).replace("jobs=-1", "jobs=1"), variables)
    assert variables["fresh"].column("condition") == STORED_CONDITIONS
    found = variables["fresh"].value("ge", condition="white0")
    assert found == ge("zff", speech.example("man-4"), "white0")


def test_a_delay_shows_in_the_fine_error_alone():
    voice = speech.example("synthetic-woman")
    track = estimate(voice.samples, voice.rate, "cepstrum", **RANGE)
    on_time, late = (evaluation.score(track, voice, shift=shift) for shift in (0, -0.01))
    assert (on_time.ge, late.ge) == (0, 0)
    assert (round(on_time.fine_cents), round(late.fine_cents)) == (7, 20)


def test_a_wrong_clock_shuffles_the_order(lesson):
    early, on_time, late = lesson.by_clock.values()
    lead = np.median(list(on_time.values())) - on_time["cepstrum"]
    assert min(early["cepstrum"], late["cepstrum"]) - on_time["cepstrum"] > lead
    assert order(on_time).index("zff") < len(on_time) / 3
    assert "zff" in order(early)[-3:]


@pytest.mark.parametrize(
    ("name", "recording", "condition", "kind", "remedy"),
    [
        ("sift", "woman-3", "white0", "too low", {"order": 0}),
        ("instfreq", "man-2", "phone", "an octave up", None),
        ("harmonic-fft", "woman-3", "babble5", "an octave down", None),
        ("harmonic-far", "man-2", "phone", "too high", {"window_ms": 40, "sigma_ms": 12}),
        ("zff", "man-3", "clean", "an octave up", {"period_ms": 8}),
        ("tvcar", "woman-3", "babble5", "an octave down", None),
        ("yin", "woman-2", "white0", "an octave down", None),
        ("fusion", "man-1", "babble5", "too high", None),
    ],
)
def test_the_gallery_is_as_explained(lesson, name, recording, condition, kind, remedy):
    """Undoing the cause that the lesson names, a setting or else the condition, cures it."""
    worst = lesson.worst[name]
    assert (worst.heard.name, worst.condition, worst.kind) == (recording, condition, kind)
    voice = speech.example(recording)
    cured = evaluation.trial(name, voice, condition if remedy else "clean", **RANGE, **remedy or {})
    first = round(100 * worst.start)
    kinds = evaluation.classify(cured.track, voice, voicing=False)[first : first + 30]
    assert np.isin(kinds, GROSS).sum() <= worst.wrong / 3


def test_acf_goes_high_on_the_telephone_and_sift_low_on_a_high_voice(lesson):
    acf = draw.worst_stretch(lesson.results, lesson.real, "acf", PAPERS, ["phone"])
    assert (acf.heard.name, acf.kind) == ("man-2", "too high")
    sift = draw.worst_stretch(lesson.results, lesson.real, "sift", PAPERS, ["clean"])
    assert sift.heard.name in lesson.speakers[2:] and sift.kind in ("too low", "an octave down")
    assert f"wrong in {sift.wrong} of {sift.voiced}" in sift.explanation


def test_the_students_bootstrap_is_the_packages(lesson):
    ends = np.percentile(lesson.gap, [2.5, 97.5])
    assert ends[0] < 0 < lesson.gap.mean()
    assert ends == pytest.approx(lesson.results.interval("zff", "white0", minus="tvcar"), abs=0.5)


def test_the_committee_beats_its_members_and_has_acf_tracked_still_to_pass(lesson):
    names = lesson.final.column("method")
    assert all(names.index("mine") < names.index(name) for name in ("acf", "zff", "instfreq"))
    low, high = (lesson.results | lesson.mine).interval("mine", minus="acf-tracked")
    assert low < 0 < high


def test_a_tracker_that_finds_nothing_still_gets_a_place(lesson):
    def silent(samples, rate, fmin, fmax):
        return lesson.pitchedu.Track([], [], [])

    mine = evaluation.compare({"$mine$": silent}, lesson.real, **RANGE)
    for measure, verdict in [("ge", "behind all those above"), ("fine_cents", "no score")]:
        board = (lesson.results | mine).leaderboard("clean", measure=measure)
        assert (board.rows[-1]["method"], board.rows[-1]["verdict"]) == ("$mine$", verdict)
        with figure() as ax:
            draw.leaderboard(ax, board, highlight="$mine$")


def test_explorers(lesson):
    lesson.drive_explorers()
