from pathlib import Path
from xml.etree import ElementTree

import barriergraph as bg
from tests.helpers import TANK_FARM


def test_from_upload_to_portfolio_to_bowtie_to_finding(dashboard):
    user = dashboard()
    user.open()
    assert user.sees("Nothing is stored yet")
    user.click("Go to Data")
    user.upload(*TANK_FARM.glob("*.csv"))
    assert user.sees("lopa.csv: 18 rows read as Worksheet")
    assert bg.open_store().revision() == 0
    user.click("Import")
    assert user.sees("Stored as revision 1")

    user.open()
    assert user.sees("3 met it as claimed") and user.sees("8.76e-4")
    user.click("NT-03")
    assert user.sees("Sphere is")
    with user.page.expect_download() as download:
        user.click("Download as SVG")
    drawn = list(ElementTree.parse(download.value.path()).getroot().itertext())
    assert "SIF-202" in drawn and "✗ rejected" in drawn

    user.click("IPL claims")
    user.fill("Search", "Switchboard")
    assert user.sees("1 of 20 findings")
    assert user.sees("SIF-202 → XV-202 → Air header → Air compressor → Switchboard 2")
    assert all(url.startswith((user.address, "data:", "blob:")) for url in user.requests)


def test_a_bad_upload_is_explained_and_a_stale_one_is_refused(dashboard):
    Path("bad.csv").write_text("Name,Age\nA,3")
    user = dashboard()
    user.open("data")
    user.upload("bad.csv")
    assert user.sees("bad.csv: no table was found")
    user.open("data")
    user.upload(TANK_FARM / "lopa.csv")
    assert user.sees("18 rows read")
    bg.open_store().import_files(bg.example_path("arsine"))
    user.click("Import")
    assert user.sees("Somebody else saved first")
    assert bg.open_store().revision() == 1
