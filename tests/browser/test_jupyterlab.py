"""Lesson 00 as a student meets it: in JupyterLab, with a mouse, files and a microphone."""

import ast
import io
import re

import nbformat
import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from pitchedu import speech

SUNG = 173  # Hz, into the fake microphone
KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
ASK = f"""async (code) => {{
    const request = {{ code: "", silent: true, user_expressions: {{ code }} }};
    return (await {KERNEL}.requestExecute(request).done).content.user_expressions.code;
}}"""
DIGEST = """async (image) => {
    const png = await (await fetch(image.src)).arrayBuffer();
    return [...new Uint8Array(await crypto.subtle.digest("SHA-256", png))];
}"""
WATCH_MICROPHONE = """
    const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
    navigator.mediaDevices.getUserMedia = async (wish) => (window.microphone = await open(wish));
"""


def wav(samples, rate):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, rate, format="wav")
    return buffer.getvalue()


def run_all(page, url):
    page.goto(url)
    page.wait_for_function(f"{KERNEL}?.status === 'idle'", polling=100)
    page.evaluate("jupyterapp.restored.then(() => 0)")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
    expect(page.locator(".pitchedu-voice .message")).to_contain_text("Say a sentence")


def ask(page, expression):
    """The value of a Python expression in the notebook's kernel."""
    answer = page.evaluate(ASK, expression)
    assert answer["status"] == "ok", answer
    return ast.literal_eval(answer["data"]["text/plain"])


def first_shown(kind):
    """An expression for the first thing of this class that a cell has shown."""
    return f"next(shown for shown in Out.values() if type(shown).__name__ == {kind!r})"


def upload(page, name, content):
    with page.expect_file_chooser() as chooser:
        page.locator(".pitchedu-voice").get_by_role("button", name="Upload").click()
    chooser.value.set_files({"name": name, "mimeType": "audio/wav", "buffer": content})
    return page.locator(".pitchedu-voice .message")


def drag(page, slider, *fractions):
    """Take the handle to each of these places on its track in turn, without letting go."""
    slider.locator(".noUi-handle").hover()
    track = slider.locator(".noUi-base").bounding_box()
    page.mouse.down()
    for fraction in fractions:
        page.mouse.move(track["x"] + fraction * track["width"], track["y"])
    page.mouse.up()


def show(page, label):
    """Choose a recording in the first explorer that offers it, and wait for the new picture."""
    explorer = page.locator(".pitchedu-explorer", has=page.get_by_label("Recording")).first
    before = explorer.locator("img").get_attribute("src")
    explorer.get_by_label("Recording").select_option(label=label)
    expect(explorer.locator("img")).not_to_have_attribute("src", before)
    return explorer


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lessons")


@pytest.fixture(scope="module")
def server(chromium, jupyterlab, folder):
    return jupyterlab(folder)


@pytest.fixture(scope="module")
def page(chromium, server, tmp_path_factory):
    sound = tmp_path_factory.mktemp("microphone") / "vowel.wav"
    vowel = speech.vowel(SUNG, duration=3.0)
    sound.write_bytes(wav(vowel.samples, round(vowel.rate)))
    page = chromium(
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={sound}",
        "--deny-permission-prompts",
    )
    page.add_init_script(WATCH_MICROPHONE)
    run_all(page, re.search(r"http://localhost:\d+/lab\S+token=\w+", server["log"])[0])
    return page


def test_the_server_keeps_its_token_and_its_loopback_address(server):
    assert server["hostname"] == "localhost"
    assert len(server["token"]) >= 32


def test_the_printed_address_opens_lesson_00_and_run_all_runs_it(page, folder):
    cells = nbformat.read(folder / "00_pitch_basics.ipynb", as_version=4).cells
    explorers = [cell for cell in cells if "explorer" in cell.metadata.get("tags", [])]
    assert len(explorers) >= 2
    expect(page.locator(".pitchedu-explorer img")).to_have_count(len(explorers))
    assert ask(page, "len(In) - 1") == sum(cell.cell_type == "code" for cell in cells)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)


def test_a_slider_changes_the_picture(page):
    explorer = page.locator(".pitchedu-explorer").first
    picture = explorer.locator("img")
    before, source = picture.evaluate(DIGEST), picture.get_attribute("src")
    drag(page, explorer.locator(".widget-slider", has_text="F0"), 0.9)
    expect(picture).not_to_have_attribute("src", source)
    assert picture.evaluate(DIGEST) != before


def test_a_fast_drag_leaves_one_figure_that_shows_the_last_value(page):
    explorer = page.locator(".pitchedu-explorer").first
    slider = explorer.locator(".widget-slider", has_text="F0")
    drag(page, slider, *np.linspace(0.9, 0.3, 10), *np.linspace(0.3, 1, 10), 0.05)
    f0 = int(slider.locator(".widget-readout").inner_text())
    assert f0 < 100
    expect(explorer).to_contain_text(f"{1000 / f0:.1f} ms")
    drawn = (
        f"__import__('hashlib').sha256({first_shown('Explorer')}.render(f0={f0})[0]).hexdigest()"
    )
    expected = ask(page, drawn)
    pictures = page.locator(".jp-Cell", has=page.locator(".pitchedu-explorer")).first.locator("img")
    expect(pictures).to_have_count(1)
    assert bytes(pictures.evaluate(DIGEST)).hex() == expected


def test_an_upload_reaches_the_explorers_and_its_name_stays_text(page):
    name = "Zoé <img src=x> $1$"
    message = upload(page, f"{name}.wav", wav(speech.vowel().samples, 16_000))
    expect(message).to_contain_text(f"“yours: {name}”")
    expect(page.locator(".pitchedu-voice img")).to_have_count(0)
    show(page, f"yours: {name}")


def test_a_file_larger_than_one_message_arrives_whole(page, tmp_path):
    path, samples = tmp_path / "lecture.wav", np.tile(speech.vowel().samples, 90)
    soundfile.write(path, samples, 16_000, "DOUBLE")
    assert path.stat().st_size > 10 * 2**20
    page.locator(".pitchedu-voice [type=file]").set_input_files(path)
    expect(page.locator(".pitchedu-voice .message")).to_contain_text("“yours: lecture”")
    energy = ask(page, f"float(np.sum({first_shown('_OwnVoice')}.recording.samples ** 2))")
    assert energy == pytest.approx(np.sum(samples**2), rel=1e-9)
    expect(show(page, "yours: lecture")).to_contain_text("of 90.0 s")


def test_bad_files_are_explained_in_the_widget(page, tmp_path):
    expect(upload(page, "essay.wav", b"Dear diary" * 99)).to_contain_text("essay.wav is not audio")
    expect(upload(page, "nothing.wav", b"")).to_contain_text("nothing.wav is empty")
    with (tmp_path / "film.wav").open("wb") as file:
        file.truncate(101_000_000)
    page.locator(".pitchedu-voice [type=file]").set_input_files(tmp_path / "film.wav")
    expect(page.locator(".pitchedu-voice [role=alert]")).to_contain_text("the limit is 100 MB")


def test_a_path_is_taken_from_the_notebooks_folder(page, folder):
    (folder / "my vowel.wav").write_bytes(wav(speech.vowel().samples, 16_000))
    field = page.get_by_label("Path of an audio file")
    field.click()
    field.press_sequentially("my vowel.wav")  # Keys that JupyterLab must not take as shortcuts.
    field.press("Enter")
    expect(page.locator(".pitchedu-voice .message")).to_contain_text("“yours: my vowel”")
    page.wait_for_function("document.querySelector('.pitchedu-voice audio').duration === 1")


def test_a_refused_microphone_is_explained(page):
    page.context.clear_permissions()
    page.locator(".pitchedu-voice").get_by_role("button", name="Record").click()
    expect(page.locator(".pitchedu-voice [role=alert]")).to_contain_text("microphone was refused")


def test_a_recording_gives_its_pitch_back(page):
    page.context.grant_permissions(["microphone"])
    widget = page.locator(".pitchedu-voice")
    widget.get_by_role("button", name="Record").click()
    expect(widget).to_contain_text(re.compile(r"Recording: ([2-9]|\d\d) s"))
    settings = page.evaluate("microphone.getAudioTracks()[0].getSettings()")
    widget.get_by_role("button", name="Stop").click()
    expect(widget).to_contain_text("“yours: take 1”")

    processing = ("echoCancellation", "noiseSuppression", "autoGainControl")
    assert [settings[name] for name in processing] == [False] * 3
    assert not page.evaluate("microphone.active")
    take = f"{first_shown('_OwnVoice')}.recording"
    track = f"pitchedu.estimate({take}.samples, {take}.rate, 'acf')"
    assert ask(page, f"float(np.nanmedian({track}.voiced_f0))") == pytest.approx(SUNG, rel=0.02)
    show(page, "yours: take 1")
    with page.expect_download() as saved:
        widget.get_by_role("link", name="Save").click()
    assert soundfile.info(saved.value.path()).frames == ask(page, f"len({take}.samples)")


def test_an_upload_past_a_strict_servers_message_limit_is_explained(page, jupyterlab, tmp_path):
    cell = nbformat.v4.new_code_cell("from pitchedu.classroom import own_voice\nown_voice()")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), tmp_path / "a.ipynb")
    strict = jupyterlab(tmp_path, "--ServerApp.tornado_settings={'websocket_max_message_size':1e5}")
    with page.context.new_page() as other:
        other.set_default_timeout(240_000)
        run_all(other, f"{strict['url']}lab/tree/a.ipynb?token={strict['token']}")
        message = upload(other, "long.wav", wav(speech.vowel(duration=5.0).samples, 16_000))
        expect(message).to_contain_text("past this server's message limit")
