#!/usr/bin/env python3
"""Tests the page of `secateur view` in headless Chromium, with real clicks and keys."""

import argparse
import subprocess
import tempfile
import traceback
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

from programs import REPOSITORY, ToolError, locate, run_tool

SAMPLE = "samples/cells.c"


class Pages:
    """Makes pages and opens them. No page may raise an error or ask for anything but itself."""

    def __init__(self, secateur: str, browser: Browser, folder: Path) -> None:
        self.secateur, self.browser, self.folder = secateur, browser, folder
        self.faults: list[str] = []

    def open(self, *arguments: str, text: str = "", scale: float = 1) -> Page:
        path = self.folder / "page.html"
        path.unlink(missing_ok=True)
        command = [self.secateur, "view", "-o", str(path), *arguments]
        done = subprocess.run(command, input=text.encode(), cwd=REPOSITORY, capture_output=True, check=False)
        if done.returncode not in (0, 1) or not path.exists():
            raise ToolError(f"`view` exited with {done.returncode}: {done.stderr.decode(errors='replace')}")
        page = self.browser.new_page(
            viewport={"width": 1440, "height": 860}, device_scale_factor=scale, offline=True
        )
        page.set_default_timeout(15_000)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("dialog", lambda dialog: self.faults.append(f"a dialog: {dialog.message}"))
        page.on("request", lambda request: self.faults.extend({request.url} - {path.as_uri()}))
        page.goto(path.as_uri())
        return page


def selected_source(page: Page) -> str:
    return "".join(page.locator("#source .selected").all_text_contents())


def node(page: Page, title: str) -> Locator:
    """The nodes of the forest with a title, which may be broken over two lines."""
    return page.locator("#forest .node").filter(has_text=title)


def word(page: Page, line: str, text: str) -> Locator:
    return page.locator(".line").filter(has_text=line).locator(".word").get_by_text(text, exact=True).first


def style(element: Locator, name: str) -> str:
    return str(element.first.evaluate(f"element => getComputedStyle(element).getPropertyValue('{name}')"))


def camera(page: Page) -> list[float]:
    numbers = page.locator("#scene").evaluate("scene => ['e', 'f', 'a'].map(part => scene.getCTM()[part])")
    return [float(number) for number in numbers]


def panes_follow_a_click_in_the_forest(pages: Pages) -> None:
    page = pages.open(SAMPLE)
    assert selected_source(page) == "cell * first;"
    page.locator("#forest .node.failed .box").click()
    assert selected_source(page) == "cell"
    expect(page.locator("#production .production")).to_contain_text("identifier-expression")
    expect(page.locator("#production .broken")).to_contain_text("require denoted.may_be_value(name)")
    expect(page.locator("#verdict .current")).to_contain_text("cell names a type here")
    expect(page.locator("[data-name=require]").filter(has_text="fails")).to_contain_text(
        "looked up 'cell' → Typedef"
    )
    page.locator("#verdict .jump").click()
    expect(page.locator("#forest .selected")).to_contain_text("name-declarator")
    expect(page.locator(".line:has(.selected)")).to_contain_text("typedef int cell;")


def panes_follow_a_click_in_the_source(pages: Pages) -> None:
    page = pages.open(SAMPLE)
    word(page, "int width", "height").click()
    expect(page.locator("#forest .selected")).to_contain_text("name-declarator")
    word(page, "int width", "height").click()
    assert selected_source(page) == "height = 4"
    expect(page.locator("#forest .selected")).to_be_in_viewport()
    expect(page.locator("#production .rule.written").first).to_contain_text("let shape")
    expect(page.locator("#production .rule.generated:has(.tag.aliased)").first).to_contain_text(".scope = ")
    expect(page.locator("#production .rule.generated:not(:has(.aliased))").first).to_contain_text("combine")


def states_differ_by_more_than_colour(pages: Pages) -> None:
    page = pages.open(SAMPLE)
    red, green, blue = map(int, style(page.locator(".ambiguity path.box"), "fill")[4:-1].split(","))
    assert red > 240 and green > 200 and blue < 80
    boxes = [page.locator(f"#forest .branch.{status} .box") for status in ("kept", "cut", "failed")]
    assert len({(style(box, "stroke-dasharray"), style(box, "stroke-width")) for box in boxes}) == 3
    expect(page.locator("#forest .failed")).to_contain_text("✗")


def keys_step_through_ambiguities_and_nodes(pages: Pages) -> None:
    page = pages.open(SAMPLE)
    seen = []
    for key in "nnnnnp":
        page.keyboard.press(key)
        expect(page.locator("#forest .ambiguity.selected")).to_be_in_viewport()
        seen.append(selected_source(page))
    assert seen[0] == "width * height;" and seen[3:] == ["sizeof(cell)", "cell * first;", "sizeof(cell)"], (
        seen
    )
    expect(page.locator("#counter")).to_have_text("5 of 5 ambiguities")
    for key in ("ArrowDown", "ArrowDown", "ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("#forest .selected")).to_contain_text("type-name")


def attributes_are_filtered_by_name_or_module(pages: Pages) -> None:
    page = pages.open(SAMPLE)
    names = page.locator("#values .name")
    expect(names).to_have_text(["scope", "scope", "facts"])
    page.keyboard.press("/")
    page.keyboard.type("scop")
    expect(names).to_have_text(["scope", "scope"])
    assert selected_source(page) == "cell * first;", "keys in the filter are no commands"
    page.locator("#filter").fill("c.facts")
    expect(names).to_have_text(["facts"])
    page.locator("#filter").fill("")
    page.locator("#module").select_option("c.facts")
    expect(names).to_have_text(["facts"])
    expect(page.locator("#production .rule").filter(has_not_text="facts")).to_have_count(0)


def a_value_is_followed_back_past_its_copies(pages: Pages) -> None:
    page = pages.open(SAMPLE)
    page.locator("#values [data-name=scope] .follow").first.click()
    assert selected_source(page) == "height = 4"
    expect(page.locator("#origin .change")).to_contain_text("plus {'height': Object(")
    expect(page.locator("#production .marked")).to_contain_text("value.scope = declarator.scope.insert")
    page.locator("#origin [data-name='declarator.scope'] .follow").click()
    assert selected_source(page) == "width = 3"
    page.keyboard.press("Backspace")
    page.locator("#origin .back").click()
    assert selected_source(page) == "cell * first;"


def the_forest_pans_zooms_and_folds(pages: Pages) -> None:
    page = pages.open(SAMPLE)
    page.locator("#forest .selected .box").hover()
    x, y, scale = camera(page)
    page.mouse.move(700, 780)
    page.mouse.down()
    page.mouse.move(740, 750, steps=4)
    page.mouse.up()
    assert [round(now - before) for now, before in zip(camera(page), (x, y, scale), strict=True)] == [
        40,
        -30,
        0,
    ]
    page.mouse.wheel(0, 300)
    page.wait_for_timeout(300)
    smaller = camera(page)[2]
    page.locator("#zoom-in").click()
    assert smaller < scale and camera(page)[2] > smaller
    page.locator("#forest .selected .knob").click()
    expect(node(page, "multiplicative-expression")).to_have_count(0)
    page.keyboard.press(" ")
    expect(node(page, "multiplicative-expression")).to_have_count(1)
    page.locator("#forest .branch.cut").filter(has_text="multiplicative").locator(".box").dblclick()
    expect(page.locator("#forest .failed")).to_have_count(0)


def source_text_stays_text(pages: Pages) -> None:
    text = '"</script><img src=x onerror=alert(1)><!--<script>`&amp;"'
    page = pages.open("--no-cpp", "-", text=f'# 1 "<b>x.c"\nchar *s = {text};\n')
    word(page, "char", text).click()
    assert selected_source(page) == text
    expect(page.locator("#file")).to_have_text("<b>x.c")
    expect(page.locator("img, b")).to_have_count(0)


def errors_and_open_readings_come_first(pages: Pages) -> None:
    page = pages.open("--no-cpp", "-", text="int n;\nn x;\nint = 3 +;\n")
    expect(page.locator("#verdict")).to_contain_text("n does not name a type here")
    page.locator("#errors").click()
    expect(page.locator("#verdict")).to_contain_text("expected")
    grammar = pages.folder / "sums.ag"
    grammar.write_text('sum = [plus] left:sum "+" right:sum | [one] "x"\n')
    expect(pages.open("--grammar", str(grammar), "-", text="x+x+x").locator("#verdict .open")).to_have_count(
        2
    )
    expect(pages.open("--no-cpp", "-").locator("#counter")).to_have_text("0 ambiguities")


def a_forward_is_drawn_with_the_text_that_it_holds(pages: Pages) -> None:
    text = "void f(int n) {\n    unless (n) n++;\n}\n"
    page = pages.open("--no-cpp", "--grammar", "grammars/c/ext/unless.ag", "-", text=text)
    word(page, "unless", "++").click()
    expect(page.locator("#forest .selected")).to_contain_text("postfix-increment")
    expect(page.locator("#forest .made").filter(has_text="if-statement").first).to_be_attached()


def a_large_file_opens_on_its_own_code(pages: Pages) -> None:
    functions = "".join(f"int f{number}(int n) {{ size_t * p; return (int)-n; }}\n" for number in range(1000))
    page = pages.open("-", text=f"#include <stdio.h>\n#include <stdlib.h>\n{functions}")
    expect(page.locator(".line").first).to_contain_text("int f0(")
    expect(page.locator("#verdict")).to_contain_text("stddef.h")
    page.keyboard.press("p")
    expect(page.locator(".line:has(.selected)")).to_contain_text("int f999(")
    expect(page.locator(".line .selected").first).to_be_in_viewport()
    assert page.locator("*").count() < 5000, "only what is in sight is drawn"
    page.locator("#path button").filter(has_text="external-declaration+").click()
    before = page.locator("#forest .node").count()
    page.keyboard.press("0")
    page.locator("#forest .more").last.click()
    assert page.locator("#forest .node").count() > before


CHECKS: list[Callable[[Pages], None]] = [
    panes_follow_a_click_in_the_forest,
    panes_follow_a_click_in_the_source,
    states_differ_by_more_than_colour,
    keys_step_through_ambiguities_and_nodes,
    attributes_are_filtered_by_name_or_module,
    a_value_is_followed_back_past_its_copies,
    the_forest_pans_zooms_and_folds,
    source_text_stays_text,
    errors_and_open_readings_come_first,
    a_forward_is_drawn_with_the_text_that_it_holds,
    a_large_file_opens_on_its_own_code,
]


def passes(check: Callable[[Pages], None], pages: Pages) -> bool:
    try:
        check(pages)
    except Exception:
        pages.faults.append(traceback.format_exc(limit=2))
    print(
        f"{'FAILED' if pages.faults else 'ok'}: {check.__name__.replace('_', ' ')}", *pages.faults, sep="\n"
    )
    for context in pages.browser.contexts:
        context.close()
    return not pages.faults


def take_screenshot(pages: Pages, path: Path) -> None:
    page = pages.open(SAMPLE, scale=1.5)
    page.locator("#forest .node.failed .box").click()
    page.mouse.move(0, 0)
    page.screenshot(path=path)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("secateur", help="the program to test")
    parser.add_argument("--browser", default="chromium", help="the browser's program (default: chromium)")
    parser.add_argument(
        "--screenshot", type=Path, metavar="FILE.png", help="also take the picture for the docs"
    )
    arguments = parser.parse_args()
    secateur, program = locate(arguments.secateur), locate(arguments.browser)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        passed = sum(passes(check, Pages(secateur, browser, Path(folder))) for check in CHECKS)
        if arguments.screenshot:
            take_screenshot(Pages(secateur, browser, Path(folder)), arguments.screenshot)
    print(f"{passed} passed, {len(CHECKS) - passed} failed")
    return int(passed < len(CHECKS))


if __name__ == "__main__":
    run_tool(main)
