import pytest

from tests.browser import Report


@pytest.fixture
def show(browser, tmp_path):
    reports = []

    def show(result, **options):
        reports.append(Report(browser, result, tmp_path / "report.html", **options))
        return reports[-1]

    yield show
    for report in reports:
        report.context.close()
    assert [report.trouble for report in reports] == [[]] * len(reports)
