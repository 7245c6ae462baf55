import unicodedata

import pytest
from builders import REAL_WORLD, ROOT, changed

import strewn
from strewn.scenario.loading import from_data
from strewn.stages import kinds

TEXT = (ROOT / "src/strewn/cli/examples/fall.yaml").read_text()
TIME = "2025-01-15T21:30:00"


def loaded(folder, text, encoding="utf-8"):
    (folder / "fall.yaml").write_text(text, encoding=encoding)
    return strewn.load(folder / "fall.yaml")


@pytest.mark.parametrize(
    ("clean", "typed", "encoding"),
    [
        (TIME, "15 Jan 2025 22:30 +01:00", "utf-8"),
        (TIME, "1/15/2025 9:30 pm", "utf-16-le"),
        ("  ", "\xa0\xa0", "utf-8"),
        ("-50", "−5e1", "utf-8"),
        ("an ordinary chondrite", "3,4 g/cm³, météorite", "cp1252"),
    ],
)
def test_a_scenario_reads_the_same_however_it_is_typed(tmp_path, clean, typed, encoding):
    assert clean in TEXT
    assert loaded(tmp_path, TEXT.replace(clean, typed), encoding) == loaded(tmp_path, TEXT)


def test_a_path_from_another_system_is_found(tmp_path):
    file = tmp_path / "mes données" / "pierres trouvées.csv"
    file.parent.mkdir()
    file.touch()
    typed = unicodedata.normalize("NFD", "mes données\\pierres trouvées.csv")
    assert loaded(tmp_path, f"{TEXT}finds:\n  file: {typed}\n").finds.file.samefile(file)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no keys"),
        (TEXT[: TEXT.index("start:")], "start: missing"),
        (TEXT[: TEXT.index("sigma: 0.1}")], r"line \d+: .*Check brackets"),
        (TEXT.replace(TIME, "01/02/2025 21:30"), "start.time_utc: .* could be two dates"),
        (TEXT.replace(TIME, f"{TIME} CET"), "start.time_utc: .* is not a time"),
        (TEXT.replace("sigma: 0.1}", "sigma: 0,1}"), r"\.sigma: a comma splits.*decimal point"),
        (TEXT.replace("\n  ", "\n\t"), "spaces in place of tabs"),
        (TEXT + 'finds: {file: "C:\\data\\finds.csv"}', "'single'"),
        (TEXT + "finds: {file: fall.yaml, read_as: {encoding: hex}}", "not a text encoding"),
    ],
    ids=range(9),
)
def test_a_cut_off_or_doubtful_scenario_is_refused(tmp_path, text, message):
    with pytest.raises(strewn.InputError, match=message):
        loaded(tmp_path, text)


@pytest.mark.parametrize(("key", "mean"), [("altitude_km", 60), ("speed_km_s", 14)])
def test_a_sigma_in_metres_is_warned_of(key, mean):
    for sigma, count in ((80, 1), (0.08, 0)):
        data = changed(REAL_WORLD, **{f"start__{key}": {"mean": mean, "sigma": sigma}})
        warnings = kinds.check(from_data(data))
        assert sum(f"start.{key} has a sigma" in warning for warning in warnings) == count
