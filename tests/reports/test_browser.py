import numpy as np
import pytest
from PIL import Image

import bbp_siteamp as sa
from bbp_siteamp.reports.page import Grid, Page, Section, render
from tests.browser import CHROMIUM, check_report, opened, pictures_load
from tests.helpers import REF, make_run

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no Chromium on PATH")

MARKUP = "<img src=x onerror=alert(1)><!--<script>\"'&amp;#?%20"
STATIONS = {"s10": 1000, "s9": 250, MARKUP: 90, "__proto__": 400, "lost": 300}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    lines = [
        f'{-118.6 + 0.1 * n},{34.0 + 0.03 * n * n},"{name.replace(chr(34), 2 * chr(34))}",{vs30}'
        for n, (name, vs30) in enumerate(STATIONS.items())
    ]
    (folder / "list.csv").write_text("\n".join(["lon,lat,station,vs30", *lines, ""]))
    rock = make_run(folder / "rock", list(STATIONS)[:-1])
    source = REF / "northridge" / "source.src"
    settings = sa.Settings(vs30_ref=500, source=source, gmm=("ba18",), jobs=1)
    return sa.apply(folder / "list.csv", rock, folder / "out", settings).report


def station_grid(page):
    return page.locator(".grid", has=page.get_by_role("link", name="siteamp.csv"))


def names(grid):
    return grid.locator("tbody td:nth-child(2)").all_text_contents()


def test_the_answer_comes_first_and_then_what_needs_attention(report):
    check_report(report)
    with opened(report) as page:
        assert page.inner_text(".answer").startswith("4 of 5 motions were site-corrected")
        assert page.locator("h2").all_text_contents()[:3] == ["Needs attention", "Fit", "Stations"]
        assert "lost: " in page.inner_text(".errors")


def test_sorting_and_filtering(report):
    with opened(report) as page:
        grid = station_grid(page)
        assert names(grid)[0] == "lost"
        grid.locator("th:nth-child(5)").click()
        assert names(grid) == sorted(STATIONS, key=STATIONS.get)
        grid.locator("th:nth-child(5)").click()
        assert names(grid) == sorted(STATIONS, key=STATIONS.get, reverse=True)
        grid.get_by_role("button", name="station").click()
        assert names(grid)[-2:] == ["s9", "s10"]
        for _ in "up", "down":
            grid.get_by_role("button", name="pga_out_g").click()
            assert names(grid)[-1] == "lost"
        for words, found in {"ONERROR": [MARKUP], "ok s9": ["s9"], "nowhere": []}.items():
            grid.get_by_role("searchbox").fill(words)
            assert names(grid) == found
            assert grid.locator("output").inner_text().startswith(f"{len(found)} of 5 rows")


def test_a_row_or_a_dot_on_a_map_opens_its_station(report):
    with opened(report) as page:
        rows, dialog = station_grid(page).locator("tbody tr"), page.locator("dialog")
        dots = page.locator("figure", has=page.locator("img[src$='/map.png']")).locator("circle")
        for index, name in enumerate(STATIONS):
            for target in rows.nth(names(station_grid(page)).index(name)), dots.nth(index):
                target.click()
                assert dialog.locator("h2").inner_text() == name
                assert pictures_load(page, "dialog") == (0 if name == "lost" else 2)
                dialog.get_by_role("button", name="Close").click()
                assert dialog.is_hidden()
        rows.first.press("Enter")
        assert "no figure of its own" in dialog.inner_text()
        assert not page.locator("img[src='x']").count()

        # The places to click lie on the dots that were drawn, which are neither white nor grey.
        picture = np.asarray(Image.open(report.parent / "figures" / "map.png"))
        for dot in dots.all()[:4]:
            x, y = (round(float(dot.get_attribute(name))) for name in ("cx", "cy"))
            assert np.ptp(picture[y, x]) > 40


def test_the_page_reads_without_its_script(report):
    with opened(report, java_script_enabled=False) as page:
        assert sorted(names(station_grid(page))) == sorted(STATIONS)
        assert page.locator("#station-0 img").first.is_hidden()
        page.locator("svg a").first.click()
        assert page.locator("#station-0 img").first.is_visible()


def test_all_of_ten_thousand_stations_are_sorted_and_found_but_few_are_shown(tmp_path):
    rows = [("1", f"</script>s{n}", n % 977 + n / 1e4) for n in range(10_000)]
    section = Section("Stations", grids=[Grid("", ("run", "station", "vs30"), rows)])
    (tmp_path / "report.html").write_bytes(render(Page("", [], [], [], [section], {}, {}), ""))
    with opened(tmp_path / "report.html") as page:
        page.get_by_role("button", name="vs30").dblclick()
        assert len(names(page)) == 500
        assert int(names(page)[0].removeprefix("</script>s")) % 977 == 976
        page.get_by_role("searchbox").fill("s9999")
        assert names(page) == ["</script>s9999"]
