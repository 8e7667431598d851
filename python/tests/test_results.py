"""How results look, and what they turn into."""

import base64
import pickle
import re
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter

import kronsketch
from kronsketch._display import table_of
from reference import assert_close, random_array

DATA = {"chi": ([1, 2, 3, 4], [0.17, 0.22, 0.15, 0.12])}
SQUARE = random_array(9, 9)

# Each job comes with whether its command has a plot.
JOBS = {
    "partition": (lambda: kronsketch.partition(model="heisenberg", sites=3, units="K", correlations=True), True),
    "forecast": (lambda: kronsketch.partition("Z0", dry_run=True), False),
    "ground": (lambda: kronsketch.ground("X0 + Z0 Z1", levels=2), True),
    "fit": (lambda: kronsketch.fit(model="heisenberg", sites=2, data=DATA, vary={"coupling": 1}), True),
    "trace": (lambda: kronsketch.trace(SQUARE), False),
    "lowrank": (lambda: kronsketch.lowrank(SQUARE, rank=2), True),
    "lstsq": (lambda: kronsketch.lstsq(SQUARE, SQUARE), False),
    "decompose": (lambda: kronsketch.decompose(SQUARE, method="tt", rank=2), True),
    "recover": (lambda: kronsketch.recover(family="diagonal", matrix=SQUARE), False),
    "plan": (lambda: kronsketch.recover(family="diagonal", size=9, write_queries="plan.npz"), False),
}


def notebook_page(result: kronsketch.Result) -> str:
    formats, _ = DisplayFormatter().format(result)
    return formats["text/html"]


@pytest.mark.filterwarnings("ignore::kronsketch.KronsketchWarning")
@pytest.mark.parametrize("name", JOBS)
def test_every_result_shows_pickles_and_makes_a_frame(name: str) -> None:
    run, has_plot = JOBS[name]
    result = run()
    copy = pickle.loads(pickle.dumps(result))
    page = notebook_page(copy)
    assert page == notebook_page(result)
    assert repr(copy).startswith(type(result).__name__)
    assert page.count("<tr>") == 1 + len(copy.to_frame())
    pictures = re.findall(r'src="data:image/svg\+xml;base64,([^"]*)"', page)
    roots = [ElementTree.fromstring(base64.b64decode(picture)).tag.split("}")[1] for picture in pictures]
    assert roots == (["svg"] if has_plot else [])


def test_a_frame_has_every_digit_and_every_observable() -> None:
    result = kronsketch.partition("Z0", beta=[0, 0.3], observable={"energy": "2 Z0", "z": "Z0", "z_error": "3 Z0"})
    frame = result.to_frame()
    assert np.array_equal(frame["log_z"], result.log_z)
    for title, factor in {"energy": 1, "observable_energy": 2, "z": 1, "observable_z_error": 3}.items():
        assert_close(frame[title], [0, -factor * np.tanh(0.3)])
    assert np.isnan(result.free_energy[0])
    assert result.results[0].free_energy is None


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.23456, 0.00123, "1.2346(12)"),
        (-123456.0, 780.0, "-1.2346(78)e+05"),
        (1.5e-7, 2.5e-9, "1.500(25)e-07"),
        (-1e-9, 0.25, "0.00(25)"),
        (1.0, 5e-324, "1.0000000000000000(1)"),
        (2.5, np.nan, "2.5(?)"),
    ],
)
def test_a_value_shares_its_cell_with_its_error(value: float, error: float, text: str) -> None:
    assert table_of({"x": [value], "x_error": [error]}) == [["x"], [text]]


def test_a_long_table_loses_its_middle() -> None:
    lines = repr(kronsketch.partition("Z0", beta=np.arange(1, 101), plot=False)).splitlines()
    assert [line.split()[0] for line in lines[2:]] == [*map(str, range(1, 16)), "...", *map(str, range(86, 101))]


def test_text_stays_text() -> None:
    Path("<b>").write_text("Z1")
    with pytest.warns(kronsketch.KronsketchWarning):
        page = notebook_page(kronsketch.partition("<b>", observable={"<script>&": "Z1"}))
    assert "<th>&lt;script&gt;&amp;</th>" in page
    assert "Warning: &lt;b&gt;: no term" in page
    assert "<script" not in page


def test_the_plot_may_be_a_file_or_nothing() -> None:
    page = notebook_page(kronsketch.partition("Z0", plot=Path("curve.svg")))
    assert base64.b64encode(Path("curve.svg").read_bytes()).decode() in page
    assert "<img" not in notebook_page(kronsketch.partition("Z0", plot=False))


def test_a_remark_on_the_plot_is_no_warning() -> None:
    result = kronsketch.partition("Z0", observable={"long" * 25: "Z0"})
    assert result.warnings == []
    assert "leaves out the middle" in notebook_page(result)


def test_a_refused_plot_costs_no_result() -> None:
    assert_close(kronsketch.partition("Z0", beta=0).log_z, [np.log(2)])


@pytest.mark.parametrize(("has_printed", "runs"), [(True, 1), (False, 2)])
def test_a_failed_plot_costs_no_result(wrap_binary: Callable[[str], None], has_printed: bool, runs: int) -> None:
    work = '"$real" "$@"' if has_printed else "true"
    wrap_binary(f"""echo >>runs
case "$*" in *--plot*) {work}; echo "kronsketch: cannot draw plot.svg" >&2; exit 1;; esac
exec "$real" "$@" """)
    assert_close(kronsketch.partition("Z0").log_z, [np.log(2 * np.cosh(1))])
    assert len(Path("runs").read_text()) == runs
