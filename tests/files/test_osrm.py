"""`rmtp distances`, against the real engine on a tiny map, and against a failing server."""

import importlib.util
import json
import shutil
import socket
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from rmtp import read_day, write_day
from rmtp.files import osrm
from support import run_cli, small_day

# At 60 degrees north, 0.02 degrees east is 1.116 km, and 0.01 degrees north is 1.114 km.
NODES = {
    1: (60, 10),
    2: (60, 10.02),
    3: (60.01, 10.02),
    4: (60.01, 10),
    5: (60.1, 10),
    6: (60.1, 10.02),
}
ROADS = [([1, 2], "no"), ([2, 3], "yes"), ([3, 4, 1], "no"), ([5, 6], "no")]
"""A square, one side of which is one-way, and an island."""


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    package = importlib.util.find_spec("osrm")
    routed = shutil.which("osrm-routed", path=package and Path(package.origin).parent / "bin")
    if routed is None:
        pytest.skip("needs osrm-bindings, whose wheels are for Python 3.12 and later")
    programs, folder = Path(routed).parent, tmp_path_factory.mktemp("map")
    nodes = "".join(f'<node id="{k}" lat="{lat}" lon="{lon}"/>' for k, (lat, lon) in NODES.items())
    ways = "".join(
        f'<way id="{k}">' + "".join(f'<nd ref="{node}"/>' for node in road)
        + f'<tag k="highway" v="primary"/><tag k="oneway" v="{one_way}"/></way>'
        for k, (road, one_way) in enumerate(ROADS, start=1)
    )  # fmt: skip
    (folder / "map.osm").write_text(f'<osm version="0.6">{nodes}{ways}</osm>')
    profile = programs.parent / "share" / "profiles" / "car.lua"
    extract = ["osrm-extract", "-p", profile, "--small-component-size", "1", "map.osm"]
    for program, *arguments in (extract, ["osrm-contract", "map.osrm"]):
        subprocess.run(
            [programs / program, *arguments], cwd=folder, check=True, capture_output=True
        )
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    # Tables of 3 by 3 at most, so that four places need blocks.
    options = ["--ip", "127.0.0.1", "--port", str(port), "--max-table-size", "3", "--threads", "1"]
    with subprocess.Popen(
        [routed, *options, "map.osrm"], cwd=folder, stdout=subprocess.PIPE
    ) as server:
        try:
            assert any(b"waiting for requests" in line for line in server.stdout)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


@pytest.fixture
def mock(monkeypatch):
    """A server that gives these answers in turn: a status and a body, or seconds to stay silent."""
    monkeypatch.setattr(osrm, "_RETRY", osrm._RETRY.new(backoff_factor=0))
    answers, paths = [], []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            paths.append(self.path)
            answer = answers.pop(0) if len(answers) > 1 else answers[0]
            if isinstance(answer, float):
                time.sleep(answer)
                return
            self.send_response_only(answer[0])
            self.end_headers()
            self.wfile.write(json.dumps(answer[1]).encode())

    def serve(*given):
        answers.extend(given)
        return f"http://127.0.0.1:{server.server_port}", paths

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield serve
        server.shutdown()


@pytest.fixture
def fill(folder, tmp_path):
    """Runs the command on tables that have degrees, and no distances, road factor or speed."""

    def run(url, *options, farm_c=NODES[4]):
        places = {"plant,": NODES[1], "A,3": NODES[2], "B,2": NODES[3], "C,1": farm_c}
        rows = [f"{start},{lat},{lon}" for start, (lat, lon) in places.items()]
        farms = "\n".join(["id,supply,lat,lon", *rows])
        day = folder(farms=farms, distances=None, settings=("speed,60\n", ""))
        return run_cli("distances", day, "--osrm", url, "--out", tmp_path / "out.xlsx", *options)

    return run


def table(metres):
    rows = [[0 if i == j else metres for j in range(4)] for i in range(4)]
    return 200, {
        "code": "Ok",
        "distances": rows,
        "durations": rows,
        "sources": [{"distance": 5}] * 4,
    }


def test_the_real_engine_gives_each_direction_in_blocks(engine, fill, tmp_path):
    assert fill(engine).code == 0
    day = read_day(tmp_path / "out.xlsx")
    sides = [
        [0, 1, 2, 1],
        [1, 0, 1, 2],
        [2, 3, 0, 1],
        [1, 2, 1, 0],
    ]  # B to A goes round the square.
    for found, expected in zip(day.distances, sides, strict=True):
        assert found == pytest.approx([1.115 * side for side in expected], abs=0.01)
    assert 40 < 60 * day.distances[0][1] / day.travel_minutes[0][1] < 90


@pytest.mark.parametrize(
    ("farm_c", "code", "message"),
    [
        (NODES[5], 2, "there is no route to farm 'C' from the plant"),
        ((10, 60), 2, "m from the nearest road on the map; check that the map covers it"),
        ((60.015, 10), 0, "warning: farm 'C' is 55"),
    ],
)
def test_a_farm_off_the_roads_is_named(engine, fill, tmp_path, farm_c, code, message):
    output = fill(engine, farm_c=farm_c)
    assert (output.code, output.err.count("farm 'C'"), "farm 'A'" in output.err) == (code, 1, False)
    assert message in output.err
    assert (tmp_path / "out.xlsx").exists() == (code == 0)


def test_a_busy_server_is_asked_again_with_longitude_first(mock, fill, tmp_path):
    url, paths = mock((503, ""), (429, ""), table(1500))
    assert fill(url, "--time-factor", 2).code == 0
    assert len(paths) == 3
    assert paths[0].startswith("/table/v1/driving/10.000000,60.000000;10.020000,60.000000;")
    day = read_day(tmp_path / "out.xlsx")
    assert (day.distances[0], day.travel_minutes[0]) == ((0, 1.5, 1.5, 1.5), (0, 50, 50, 50))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((400, {"code": "NoSegment", "message": "No match"}), "answers NoSegment: No match"),
        ((400, {"code": "TooBig"}), "even a table of one pair"),
        ((404, "not found"), "is no OSRM server, or is failing (HTTP 404)"),
        ((200, {"code": "Ok", "durations": [[0]]}), "lacks distances or durations"),
        (table(None), "there is no route to farm 'C' from the plant"),
        (2.0, "did not answer in time"),
    ],
)
def test_a_failure_is_told_in_a_sentence(mock, fill, answer, message):
    output = fill(mock(answer)[0], "--timeout", 0.05 if answer == 2.0 else 60)
    assert (output.code, message in output.err) == (2, True)


def test_a_json_day_needs_degrees_but_no_distances(mock, saved, tmp_path):
    url, paths = mock(table(1000))
    write_day(small_day(), tmp_path / "plain.json")
    options = ("--osrm", url, "--out", tmp_path / "out.json")
    assert "farm 'B' has no latitude" in run_cli("distances", tmp_path / "plain.json", *options).err
    assert not paths
    document = small_day().model_dump(exclude={"distances"})
    for place in (document["plant"], *document["farms"]):
        place.update(latitude=60, longitude=10)
    assert run_cli("distances", saved("d.json", json.dumps(document)), *options).code == 0
    assert read_day(tmp_path / "out.json").distances[0] == (0, 1, 1, 1)
