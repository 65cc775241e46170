"""The built site in headless Chromium: its tables on a phone, its links and its search."""

import functools
import http.server
import os
import re
import shutil
import threading
from urllib.parse import urldefrag

import pytest
from selenium import webdriver
from selenium.webdriver.support.expected_conditions import presence_of_element_located
from selenium.webdriver.support.wait import WebDriverWait

from support import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.browser]

SITE = ROOT / "build/site"
PHONE, LAPTOP = 390, 1280
# Among them are all four tables, the front page's and the report's.
WITH_TABLES = ["index.html", "notebooks/00_summary.html", "extras/notebooks/15_your_network.html"]
QUIET = "--headless --disable-gpu --no-first-run --disable-background-networking --disable-sync"

# For each table that is wider than its place: what a reader sees once it is scrolled to its end.
WIDE_TABLES = """
const found = [];
for (const table of document.querySelectorAll("article table")) {
  const place = table.closest(".table-wrapper, .text_html");
  if (!place || place.scrollWidth <= place.clientWidth + 2) continue;
  place.scrollLeft = place.scrollWidth;
  const frame = place.getBoundingClientRect();
  const label = table.querySelector("tbody tr > *").getBoundingClientRect();
  const above = place.previousElementSibling;
  found.push({
    label_in_view: Math.abs(label.left - frame.left) <= 2 && label.right < frame.right - 100,
    says_more: Boolean(above && above.offsetHeight && above.innerText.includes("more columns")),
  });
}
return found;
"""
CUT_FORMULAS = """
return [...document.querySelectorAll(".math-wrapper")]
  .filter((place) => place.querySelector("mjx-math").offsetWidth > place.clientWidth)
  .map((place) => place.textContent.trim());
"""
# Where a heading stands, once the formulas are typeset and it has not moved for a second.
TOP_ONCE_AT_REST = """
const [heading, done] = arguments;
let last;
const look = () => {
  const top = heading.getBoundingClientRect().top;
  top === last ? done(top) : ((last = top), setTimeout(look, 1000));
};
MathJax.startup.promise.then(() => document.fonts.ready).then(look);
"""
ALL_RESULTS_ARE_QUOTED = """
return [...document.querySelectorAll("ul.search li")].every((one) => one.querySelector("p, span"));
"""


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def visit():
    """A function that opens a page at a width, and returns the browser."""
    # On GitHub's Ubuntu runners, only the first can start its sandbox.
    names = ("google-chrome", "chromium", "chromium-browser")
    chromium, driver = (
        next(filter(None, map(shutil.which, names)), ""),
        shutil.which("chromedriver"),
    )
    if not (chromium and driver):
        pytest.skip("THE SITE WAS NOT TRIED IN A BROWSER: put chromium and chromedriver on PATH")
    if not SITE.exists():
        pytest.skip("THE SITE WAS NOT TRIED IN A BROWSER: it is not built, so run make test-site")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    for flag in [*QUIET.split(), *["--no-sandbox"] * (os.geteuid() == 0)]:  # as root needs
        options.add_argument(flag)
    handler = functools.partial(QuietHandler, directory=SITE)
    with (
        http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server,
        webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()

        def open_page(page, width=LAPTOP):
            screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
            browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
            browser.get(f"http://127.0.0.1:{server.server_port}/{page}")
            browser.execute_async_script(
                "Promise.resolve(window.MathJax?.startup?.promise)"
                ".then(() => setTimeout(arguments[0], 200))"
            )
            return browser

        yield open_page
        server.shutdown()


@pytest.mark.parametrize("page", WITH_TABLES)
def test_on_a_phone_a_wide_table_keeps_its_labels_and_says_that_there_is_more(visit, page):
    browser = visit(page, PHONE)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= PHONE
    wide = browser.execute_script(WIDE_TABLES)
    assert wide and all(table["label_in_view"] and table["says_more"] for table in wide), wide


@pytest.mark.parametrize(("scrolled", "is_faded"), [(4, False), (40, True)])
def test_a_number_fades_only_once_the_labels_hide_part_of_it(visit, scrolled, is_faded):
    browser = visit("index.html", PHONE)
    opacity = browser.execute_async_script(
        """
        const [scrolled, done] = arguments;
        const place = document.querySelector(".is-wide");
        const number = place.querySelector("tbody tr:last-child > :nth-child(2)");
        place.addEventListener("scroll", () => done(getComputedStyle(number).opacity));
        place.scrollLeft = scrolled;
        """,
        scrolled,
    )
    assert (float(opacity) < 1) == is_faded


@pytest.mark.parametrize("lesson", ["01_method", "01b_five_steps"])
def test_on_a_laptop_no_listing_of_a_lesson_scrolls_sideways(visit, lesson):
    listings = visit(f"notebooks/{lesson}.html").execute_script(
        "return [...document.querySelectorAll('article pre')]"
        ".map(one => [one.scrollWidth - one.clientWidth, one.innerText.slice(0, 40)])"
    )
    assert len(listings) > 10 and not [text for hidden, text in listings if hidden > 1]


def test_every_link_to_a_section_lands(visit):
    browser, pages = visit("index.html"), [path.relative_to(SITE) for path in SITE.rglob("*.html")]
    read = browser.execute_async_script(
        """
        const [pages, done] = arguments;
        Promise.all(pages.map(async (page) => {
          const address = new URL(page, location.href);
          const text = await (await fetch(address)).text();
          const html = new DOMParser().parseFromString(text, "text/html");
          const links = [...html.querySelectorAll("article a.reference[href*='#']")];
          return [
            address.href,
            [...html.querySelectorAll("[id]")].map((one) => one.id),
            links.map((link) => new URL(link.getAttribute("href"), address).href),
          ];
        })).then(done);
        """,
        [page.as_posix() for page in pages],
    )
    ids = {address: {"", *found} for address, found, _ in read}
    targets = [urldefrag(link) for *_, links in read for link in links]
    assert len(targets) > 100
    assert not [(page, part) for page, part in targets if page in ids and part not in ids[page]]


@pytest.mark.parametrize("slowdown", [1, 4])
def test_every_click_on_an_erratum_shows_that_erratum(visit, slowdown):
    """On a slow processor, the scrolling races with the typesetting of the formulas."""
    tops = []
    for number in (3, 4, 5, 8):
        browser = visit("notebooks/00_summary.html")
        link = browser.find_element("css selector", f"a[href*='#erratum-{number}']")
        browser.execute_cdp_cmd("Emulation.setCPUThrottlingRate", {"rate": slowdown})
        browser.execute_script("arguments[0].click()", link)
        heading = WebDriverWait(browser, 60).until(
            presence_of_element_located(("xpath", f"//h2[starts-with(., 'Erratum {number}')]"))
        )
        tops.append(browser.execute_async_script(TOP_ONCE_AT_REST, heading))
        browser.execute_cdp_cmd("Emulation.setCPUThrottlingRate", {"rate": 1})
    assert all(0 <= top < 400 for top in tops), tops
    # Not every browser loses that race, so look for its cause too.
    assert (
        browser.find_element("tag name", "html").value_of_css_property("scroll-behavior") == "auto"
    )


def test_on_a_phone_no_formula_is_cut(visit):
    pages = [
        path
        for folder in ("notebooks", "docs", "extras/*")
        for path in SITE.glob(f"{folder}/*.html")
    ]
    with_formulas = [path for path in pages if 'class="math-wrapper' in path.read_text("utf-8")]
    cut = {
        path.name: visit(path.relative_to(SITE), PHONE).execute_script(CUT_FORMULAS)
        for path in with_formulas
    }
    assert "01_method.html" in cut and not any(cut.values()), cut


def test_on_a_phone_the_glossarys_first_table_needs_no_scrolling(visit):
    place = visit("docs/glossary.html", PHONE).find_element("css selector", ".table-wrapper")
    assert place.get_property("scrollWidth") <= place.get_property("clientWidth") + 2


def test_every_figure_is_described_in_words():
    if not SITE.exists():
        pytest.skip("the site is not built, so run make test-site")
    paths = [*SITE.glob("*/*.html"), *SITE.glob("extras/*/*.html"), SITE / "index.html"]
    pages = "".join(path.read_text("utf-8") for path in paths)
    texts = re.findall(r'<img alt="([^"]*)"', pages)
    assert len(texts) == pages.count("<img ") > 30
    assert not [text for text in texts if len(text.split()) < 8]


def test_a_lesson_links_a_name_to_the_reference(visit):
    link = visit("notebooks/01_method.html").find_element("link text", "fj.sample")
    assert link.get_attribute("href").endswith("api/sampling.html#fjlib.sample")


def test_a_calls_entry_links_to_what_it_returns(visit):
    entry = visit("api/sampling.html").find_element("css selector", "[id='fjlib.sample'] + dd")
    assert entry.find_element("link text", "Sample").get_attribute("href").endswith("#fjlib.Sample")


@pytest.mark.parametrize("word", ["errata", "erratum", "3.8452"])
def test_a_search_finds_the_errata_first(visit, word):
    browser = visit(f"search.html?q={word}")
    first = WebDriverWait(browser, 20).until(
        lambda _: browser.find_element("css selector", "ul.search li a")
    )
    assert "08_errata" in first.get_attribute("href")
    WebDriverWait(browser, 20).until(lambda _: browser.execute_script(ALL_RESULTS_ARE_QUOTED))
    assert len(browser.find_elements("css selector", "ul.search li > a[href*='08_errata']")) == 1
    assert not [entry for entry in browser.get_log("browser") if entry["source"] == "javascript"]
