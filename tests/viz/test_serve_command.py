"""`pltag serve` with the shipped pipeline, as a user starts it."""

import signal
import subprocess
import sys

import pytest

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)

MARKUP = "=SUM(A1) is <b>not</b> a <script>alert(1)</script> sentence & never was."


@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C as a POSIX signal")
def test_typing_into_the_real_page_and_then_stopping_it(page):
    with subprocess.Popen(
        [sys.executable, "-m", "spacy_pltag", "serve", "--port", "0"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job ignores it
    ) as process:
        try:
            page.goto(process.stdout.readline().strip())
            page.get_by_role("textbox").fill("The woman gave the")
            expect(page.locator(".tree .predicted text")).to_contain_text(["NP?"])
            expect(page.locator(".triples")).to_contain_text("woman")
            expect(page.locator(".formula")).to_contain_text("Woman(x1)")
            expect(page.locator(".bar")).to_have_count(4)
            page.locator(".word", has_text="gave").click()
            expect(page.locator(".tree .notes")).to_contain_text("ARG")
            page.get_by_role("textbox").fill(MARKUP)
            expect(page.locator(".tree").last).to_contain_text("SUM")
            sentences = page.locator(".sentence").all()[::-1]
            words = [word for one in sentences for word in one.locator(".word").all_inner_texts()]
            assert "".join(words) == MARKUP.replace(" ", "")
            assert page.locator("body script").count() == 0
            process.send_signal(signal.SIGINT)
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130 and "Traceback" not in errors
