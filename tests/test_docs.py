"""The manual's commands and code are run, in order, page by page."""

import re
import shlex
from pathlib import Path

import pytest

from docs.generate import anchor, pages

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
# A `console` block is run. Its lines without a prompt must appear in the output, give or take spaces.
# A block that opens with a comment naming a file is written to that file.
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


def test_generated_pages_are_current():
    assert {path: path.read_text(encoding="utf-8") for path in pages()} == pages(), "run: make docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_headings_find_them(page):
    def headings(path):
        prose = BLOCK.sub("", path.read_text(encoding="utf-8"))
        return {anchor(each) for each in re.findall(r"^#+ (.*)", prose, flags=re.MULTILINE)}

    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text(encoding="utf-8"))
    known = {file: headings(page.parent / (file or page.name)) for file in dict(links)}
    assert [(file, heading) for file, heading in links if heading not in known[file]] == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"\]\(docs/([^)#]+\.md)\)", PAGES[0].read_text(encoding="utf-8"))
    assert set(listed) == {page.name for page in ROOT.glob("docs/*.md")}


def runnable(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in blocks if block[0] or block[1] in ("console", "python")]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if runnable(page)], ids=lambda page: page.name
)
def test_what_a_page_shows_works(page, cli):
    names = {}
    for file, language, text in runnable(page):
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        else:
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                command, *shown = step.splitlines()
                program, *arguments = shlex.split(command, comments=True)
                done = cli(*arguments)
                assert program == "barriergraph"
                assert done.code in ((0, 1) if arguments[0] == "check" else (0,)), done.err
                for line in shown:
                    assert " ".join(line.split()) in " ".join((done.out + done.err).split())
