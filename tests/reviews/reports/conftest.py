import pytest

from reviews.reports.editions import Edition


@pytest.fixture
def unprinted(monkeypatch):
    """For tests of what happens around the files, which need not wait for the typesetter."""
    for name in ("svgs", "pngs"):
        monkeypatch.setattr(Edition, name, {"plan-against-actual": b"picture"})
    for name in ("pdf", "docx", "xlsx"):
        monkeypatch.setattr(Edition, name, lambda edition: edition.document.footer.encode())
