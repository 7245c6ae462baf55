import json
import random
from pathlib import Path

import pytest
import yaml
from builders import ROOT

from strewn.scenario.document import Document
from strewn.scenario.editing import changed, edited
from strewn.scenario.errors import InputError

PATH = Path("a.yaml")
CASES = [
    ("a: 1   # one\nb: 2\n", {"a": 5}, "a: 5   # one\nb: 2\n"),
    ("a: 1", {"b.c": "x", "b.d": "no"}, 'a: 1\nb: {c: x, d: "no"}'),
    ("a:\n    b: 1  # b\n# end\n", {"a.c": [1]}, "a:\n    b: 1  # b\n    c: [1]\n# end\n"),
    ("a:   # none\nb: 1\n", {"a.c": 2}, "a: {c: 2}   # none\nb: 1\n"),
    ("a: ~\n", {"a.c": "é 1"}, 'a: {c: "é 1"}\n'),
    ("a: 1\n\n# b: 3\n\nc: 1\n", {"b": 2}, "a: 1\n\n# b: 3\nb: 2\n\nc: 1\n"),
    ("a: {b: 1, c: 2}  # x\n", {"a.b": None}, "a: {c: 2}  # x\n"),
    ("a: { b: 1, c: 2 }\n", {"a.c": None, "a.d": 3}, "a: { b: 1, d: 3 }\n"),
    ("a: {b: 1,}\n", {"a.b": None, "a.c": 1}, "a: {c: 1}\n"),
    ("a: {\n  b: 1,\n  c: 2,\n}\n", {"a.b": None, "a.d": 3}, "a: {\n  c: 2,\n  d: 3,\n}\n"),
    ("a: {b: 1,  # x\n    c: 2}\n", {"a.c": None}, "a: {b: 1  # x\n    }\n"),
    ("a:\n  b: 1\n  c: 2\nd: 1\n", {"a.b": None}, "a:\n  c: 2\nd: 1\n"),
    ("a:\n  b: 1  # x\n  c: 2\n", {"a.b": None}, "a:\n  # b: 1  # x\n  c: 2\n"),
    ("a:\n  b:\n    c: 1  # x\n  d: 2\n", {"a.b": None}, "a:\n  # b:\n  #   c: 1  # x\n  d: 2\n"),
    ("a:\n  b: 1  # x\n", {"a.b": None}, "a: {}  # x\n"),
    ("a: 1\nb: 2", {"b": None}, "a: 1"),
    ("a:  # x\n- '1 # no'  # y\n- 2\nb: 1\n", {"a": "f"}, "# x\n# y\na: f\nb: 1\n"),
    ("a: >\n  text\n\nb: 1\n", {"a": "t"}, "a: t\n\nb: 1\n"),
    ("a:\n  - b: 1\n    c: 2\n", {"a.0.b": None, "a.1": 5}, "a:\n  - c: 2\n  - 5\n"),
    ("a:\n- 1\n# - x\n- -2\n- 3\n", {"a.1": None}, "a:\n- 1\n# - x\n- 3\n"),
    ("a:\n  b.c: x\n  d: y\n", {("a", "b.c"): None, "e.f": None}, "a:\n  d: y\n"),
    ("a: &x {b: 1}\nc: *x\n", {"c": 2, "a.b": 3}, "a: &x {b: 3}\nc: 2\n"),
    ("---\na:\n\xa0\xa0b: 1\n...\n", {"a.c": 2}, "---\na:\n\xa0\xa0b: 1\n  c: 2\n...\n"),
    ('{"a": {"b": 1}}', {"a.c": "x"}, '{"a": {"b": 1, "c": "x"}}'),
    ("a: 1.50\n", {"a": 1.5}, "a: 1.50\n"),
]


@pytest.mark.parametrize(("before", "changes", "after"), CASES)
def test_only_the_key_changes_in_any_encoding_and_line_end(before, changes, after):
    forms = [("", "utf-8", "\n"), ("\ufeff", "utf-8", "\r\n"), ("\ufeff", "utf-16-be", "\r")]
    for mark, encoding, end in [*forms, ("\ufeff", "utf-16-le", "\r\n"), ("", "cp1252", "\n")]:
        old, new = (f"{mark}# Año\n{text}".replace("\n", end) for text in (before, after))
        assert edited(old.encode(encoding), changes, PATH) == new.encode(encoding)


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        ("a: &x {b: 1}\nc: *x\n", {"a.b": 2}),
        ("a: &x {b: 1}\nc: *x\n", {"c.d": 2}),
        ("a: &x 1\nc: *x\n", {"a": None}),
        ("c:\n  <<: {b: 1}\n", {"c.b": None}),
    ],
)
def test_a_change_that_would_reach_other_keys_is_refused(text, changes):
    with pytest.raises(InputError, match=r"a.yaml, line \d: .*anchor"):
        edited(text.encode(), changes, PATH)
    plain = json.dumps(yaml.safe_load(text))
    assert json.loads(edited(plain.encode(), changes, PATH)) == changed(json.loads(plain), changes)


def keys_of(value, path=()):
    items = enumerate(value) if isinstance(value, list) else ()
    for key, child in value.items() if isinstance(value, dict) else items:
        yield (*path, str(key))
        yield from keys_of(child, (*path, str(key)))


def test_any_key_of_the_shipped_scenarios_can_be_set_or_removed_and_no_comment_is_lost():
    rng = random.Random(0)
    for file in sorted([*ROOT.glob("config/scenarios/*.yaml"), *ROOT.glob("src/**/examples/*")]):
        text, data = file.read_text(encoding="utf-8"), Document(file).data
        keys = [key for key in keys_of(data) if key != ("title",)]
        for key in rng.sample(keys, 3):
            changes = {key: rng.choice([None, None, 1e-7, "a: b", {"min": 1, "max": [2]}])}
            after = edited(text.encode(), changes, file).decode()
            assert Document(file, after).data == changed(data, changes)
            assert all(line.partition("#")[2] in after for line in text.splitlines())


def test_a_damaged_text_gives_a_result_or_an_input_error():
    rng, results = random.Random(0), 0
    for _ in range(600):
        text, changes, _ = rng.choice(CASES)
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice([*"{}[],:#&*-?|'\"\n ", "? ", "- ", "!!x "]) + text[at + 1 :]
        try:
            after = edited(text.encode(), changes, PATH)
        except InputError:
            continue
        results += 1
        wanted = changed(Document(PATH, text.replace("\xa0", " ")).data, changes)
        assert Document(PATH, after.decode().replace("\xa0", " ")).data == wanted
    assert results > 100
