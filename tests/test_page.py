"""The HTML report, in headless Chromium."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import latscore
from helpers import EXAMPLES, conllu
from latscore import Utterance


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Open a file. No page may raise an error, break its security policy, or ask for anything but itself."""
    page, events = browser.new_page(), []
    for name in ("pageerror", "console", "dialog"):
        page.on(name, lambda event: events.append(event))
    page.on("request", lambda request: None if request.is_navigation_request() else events.append(request.url))

    def visit(path):
        page.goto(f"file://{os.path.abspath(path)}")
        return page

    yield visit
    page.close()
    assert events == []


@pytest.fixture
def small(write, visit):
    ref = conllu(u1="we/P/2/nsubj saw/V/0/root it/P/2/obj", u2="the/D/2/det dog/N/0/root", u3="yes/U/0/root")
    a = conllu(u1="we/P/2/nsubj saw/V/0/root it/P/2/obj", u2="the/D/0/root frog/N/1/dep", u3="yes/U/0/root")
    b = conllu(u1="uh/U/3/dep we/X/3/obj saw/V/0/root", u2="the/D/2/det dog/N/0/root", u3="yes/U/0/root")
    speakers = {"u1": "ann", "u2": "ann", "u3": "bob"}
    latscore.compare(write("ref", ref), {"a": write("a", a), "b": write("b", b)}, utt2spk=speakers, html="report.html")
    return visit("report.html")


def listed(page):
    return page.locator("#list .row td:first-child").all_text_contents()


def test_search(small):
    for query, expected in {"FROG": ["u2"], "saw it": ["u1"], "bob": ["u3"], "u1": ["u1"], "zebra": []}.items():
        small.fill("#search", query)
        assert listed(small) == expected
    assert small.text_content("#status") == "No utterance matches"


def test_filter_and_sort(small):
    small.select_option("#sort", label="reference order")
    for measure, shown, expected in [
        ("LAS", "won by a", ["u1"]),
        ("LAS", "won by b", ["u2"]),
        ("LAS", "tied", ["u3"]),
        ("POS", "tied", ["u2", "u3"]),
        ("WER", "won by b", ["u2"]),
        ("WER", "with an error", ["u1", "u2"]),
    ]:
        small.select_option("#measure", label=measure)
        small.select_option("#filter", label=shown)
        assert listed(small) == expected
    small.select_option("#filter", label="all")
    small.select_option("#sort", label="shortest")
    assert listed(small) == ["u3", "u2", "u1"]


def test_trees_are_aligned_and_marked_by_more_than_colour(small):
    small.fill("#search", "u1")
    reference, a, b = small.locator(".tree").all()
    assert [tree.locator(".arc").count() for tree in (reference, a, b)] == [3, 3, 3]
    assert reference.locator(".wrong").count() == a.locator(".wrong").count() == 0
    assert b.locator(".mark").all_text_contents() == ["I", "D"]
    assert b.locator(".tag.wrong").all_text_contents() == ["✗ U", "✗ X"]
    assert "✗ obj" in b.locator(".relation.wrong").all_text_contents()
    assert b.locator(".arc.wrong").evaluate("arc => getComputedStyle(arc).strokeDasharray") != "none"
    columns = [
        {word.text_content(): word.get_attribute("x") for word in tree.locator(".word").all()}
        for tree in (reference, b)
    ]
    assert [columns[0][word] for word in ("we", "saw", "it")] == [columns[1][word] for word in ("we", "saw", "—")]
    small.click("#list .row")
    assert small.locator(".tree").count() == 0


def test_words_ids_speakers_and_names_stay_text(tmp_path, visit):
    attacks = [
        "<script>",
        "</script><script>alert(1)</script>",
        "<img/src=x/onerror=alert(1)>",
        "<!--",
        "$x^$",
        "{{7*7}}",
    ]
    ref = [Utterance(word, [word], [word], [0], [word], speaker=word) for word in attacks]
    hyp = [Utterance(word, ["x", word], [word, "y"], [0, 1], [word, word]) for word in attacks]
    latscore.compare(ref, {attacks[1]: hyp, attacks[2]: ref}, html=tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert sorted(listed(page)) == sorted(attacks)
    assert page.locator(".tree .word").first.text_content() == "<script>"
    assert {"<script>", "$x^$"} <= set(page.locator("#speakers svg text").all_text_contents())
    assert (page.locator("script").count(), page.locator("img").count()) == (3, 0)


def test_the_page_of_one_system(tmp_path, visit, command):
    outcome = command(
        "score", EXAMPLES / "data/eval", EXAMPLES / "exp/word/decode_eval", "--html", tmp_path / "r.html", "--json"
    )
    page = visit(tmp_path / "r.html")
    assert page.text_content("#signature") == outcome.json["signature"]
    assert page.locator("#scores td").nth(1).text_content() == f"{outcome.json['paths']['best']['wer']['percent']:.2f}"
    assert page.locator(".detail h3").count() == 3
    page.click("#next")
    assert page.text_content("#status") == "21\u201340 of 160"


def test_a_large_report_stays_small(tmp_path, visit, model):
    def repeated(corpus):
        utterances = list(corpus.values()) * 38
        return {f"copy{n}-{one.id}": one for n, one in enumerate(utterances[:6000])}

    systems = {
        name: repeated(latscore.annotate(EXAMPLES / f"exp/{name}/decode_eval", parser=model))
        for name in ("joint", "word")
    }
    latscore.compare(
        repeated(latscore.read_corpus(EXAMPLES / "treebank/eval.conllu")), systems, html=tmp_path / "r.html"
    )
    assert (tmp_path / "r.html").stat().st_size < 10e6
    assert visit(tmp_path / "r.html").text_content("#status").endswith("of 6,000")


def test_the_pages_of_a_sweep_and_of_an_oracle_study(tmp_path, visit, model):
    inputs = EXAMPLES / "treebank/eval.conllu", EXAMPLES / "exp/joint/decode_eval"
    result = latscore.sweep(*inputs, lmwt=[2, 10, 40], wip=0, html=tmp_path / "sweep.html")
    page = visit(tmp_path / "sweep.html")
    assert f"{result.best.scores['wer'].percent:.2f}" in page.locator("#grid svg text").all_text_contents()
    assert page.locator("#points tbody tr").count() == 3
    latscore.oracle(*inputs, parser=model, html=tmp_path / "oracle.html")
    page = visit(tmp_path / "oracle.html")
    assert (page.locator("figure svg").count(), page.locator("svg.lattice").count()) == (4, 3)


def test_the_report_draws_the_lattices_where_the_oracle_gains_most(tmp_path, visit):
    result = latscore.score(EXAMPLES / "data/eval", EXAMPLES / "exp/word/decode_eval", html=tmp_path / "r.html")
    best, oracle = result.by_utterance("best"), result.by_utterance("oracle")
    leaders = sorted(best, key=lambda id: (oracle[id]["wer"].errors - best[id]["wer"].errors, id))[:3]
    titles = visit(tmp_path / "r.html").locator("svg.lattice > title").all_text_contents()
    assert [title.split(":")[0] for title in titles] == leaders
