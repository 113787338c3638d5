"""Every warning that the source can give is named by a test, and explained in the docs."""
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# A code is the second argument of these functions, or stands before its sentence in a row of a table of rules.
CODE = re.compile(r'(?:\b(?:call_warn|advice_offer)\(\s*[^";{]*?,\s*'
                  r'|^    \{(?="\w+_\w+", "[^"]+\. [A-Z]))"([a-z_]+)"', re.M)


def text_of(*patterns):
    return "".join(path.read_text() for pattern in patterns for path in ROOT.glob(pattern))


CODES = set(CODE.findall(text_of("api/**/*.c", "server/**/*.c")))


def test_the_search_finds_codes():
    assert {"skipped_rows", "assumed_header", "possible_wrapped", "gaps_filled", "clock_wrapped"} <= CODES


def test_a_test_names_each_code():
    tests = text_of("tests/service/test_*.py", "tests/unit/*/*.c").replace(Path(__file__).read_text(), "")
    unnamed = sorted(code for code in CODES if f'"{code}"' not in tests)
    assert not unnamed, " ".join(unnamed)


def test_the_docs_explain_each_code():
    docs = text_of("docs/*.md")
    unexplained = sorted(code for code in CODES if f"`{code}`" not in docs)
    assert not unexplained, " ".join(unexplained)
