"""Runs the examples of the README and docs, and checks their links.

In a ```console block, each `$ command` is followed by its output. There, `…` matches any text, layout is free, and a
number matches to the digits shown.
"""
import re
import subprocess
from decimal import Decimal

import pytest

from daemon import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def blocks():
    for page in PAGES:
        text = page.read_text()
        for block in re.finditer(r"^```console\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
            yield pytest.param(block[1], id=f"{page.name}:{text.count(chr(10), 0, block.start()) + 1}")


def examples(block):
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        yield re.fullmatch(r"((?:.*[\\|]\n)*.*)\n((?s:.*))", example).groups()


def tokens(text):
    return re.findall(rf"{NUMBER}|\w+|\S", text)


def same_token(shown, real):
    if not (re.fullmatch(NUMBER, shown) and re.fullmatch(NUMBER, real)):
        return shown == real
    last_place = Decimal(shown).as_tuple().exponent
    tolerance = Decimal("1e-9") if shown.lstrip("-").isdigit() else Decimal("0.5").scaleb(last_place)
    return abs(Decimal(shown) - Decimal(real)) <= tolerance


def matches(shown_text, real_text):
    real = tokens(real_text)
    reachable = {0}
    for shown in tokens(shown_text):
        if shown == "…" and reachable:
            reachable = set(range(min(reachable), len(real) + 1))
        else:
            reachable = {at + 1 for at in reachable if at < len(real) and same_token(shown, real[at])}
    return len(real) in reachable


def test_the_comparison_can_fail():
    assert matches('{"a": [1.57, …], "b": 2}', '{"a":[1.5708,3,4],"b":2}')
    for wrong in ('{"a":[1.58,3],"b":2}', '{"a":[1.57,3],"b":2.4}', '{"a":[1.57,3],"c":2}', '{"a":[1.57,3],"b":2},'):
        assert not matches('{"a": [1.57, …], "b": 2}', wrong)


@pytest.mark.parametrize("block", blocks())
def test_example(fftd, block, tmp_path):
    for command, shown in examples(block):
        result = subprocess.run(["bash", "-c", command.replace("localhost:8080", f"{fftd.host}:{fftd.port}")],
                                cwd=tmp_path, capture_output=True, text=True, timeout=60)
        assert result.returncode == 0, result.stderr
        assert matches(shown, result.stdout), f"{command}\n{result.stdout[:2000]}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_leads_here(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text()
