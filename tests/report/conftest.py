import IPython.display
import pytest

from koppel.report import Chapter
from koppel.report._record import FOLDER_VARIABLE
from koppel.report._scorecard import verdicts

PUBLISHED = """\
id,where,quantity,case,value,unit,tolerance,needs,note
count,Sec. 1,systems,,96,count,0,formula,
power,Tab. 2,power,,10.6,GW,0.1,public-data,
wind_a,Fig. 3,wind,a,9,m/s,1,private-data,
wind_b,Fig. 3,wind,b,8,m/s,1,private-data,
"""


@pytest.fixture
def shown(monkeypatch):
    """The MIME bundles that were displayed."""
    bundles = []
    monkeypatch.setattr(IPython.display, "display", lambda data, **_: bundles.append(data))
    return bundles


@pytest.fixture
def open_chapter(tmp_path, monkeypatch, shown):
    """Start a chapter that saves in `tmp_path / name` and scores four made-up values."""
    (tmp_path / "building-stock.csv").write_text(PUBLISHED)
    monkeypatch.setattr(verdicts, "PUBLISHED", tmp_path)

    def start(name):
        (tmp_path / name).mkdir()
        monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / name))
        return Chapter()

    return start


@pytest.fixture
def chapter(open_chapter):
    return open_chapter("run")
