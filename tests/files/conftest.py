from pathlib import Path

import pytest

from rmtp import InputError

_TABLES = {
    "farms": "id,supply\nA,3\nB,2\nC,1\n",
    "trucks": "id,compartments,cost_per_km,cleaning_cost\nT1,4 + 4,2,100\nT2,6,3,50\n",
    "settings": """setting,value
name,small
window,06:00-09:00
window,17:00-21:00
speed,60
loading_rate,10
max_farms_per_compartment,2
max_rounds_per_truck,2
max_round_minutes,480
compartment_cleaning_minutes,5
tank_capacity,10
unloading_rate,10
processing_rate,20
tank_cleaning_cost,1000
tank_cleaning_minutes,30
waiting_cost_per_hour,90
opens,00:00
""",
    "distances": ",plant,A,B,C\nplant,0,10,20,30\nA,11,0,15,25\nB,21,16,0,5\nC,31,26,6,0\n",
}


@pytest.fixture
def samples():
    return Path(__file__).parent.parent / "samples"


@pytest.fixture
def folder(tmp_path):
    """Writes `small_day` as CSV files. A table may be given anew, edited as (old, new), or None."""

    def write(encoding="utf-8", **changes):
        path = tmp_path / "day"
        path.mkdir(exist_ok=True)
        for name, clean in _TABLES.items():
            text = changes.get(name, clean)
            if isinstance(text, tuple):
                assert text[0] in clean
                text = clean.replace(*text)
            (path / f"{name}.csv").unlink(missing_ok=True)
            if text is not None:
                (path / f"{name}.csv").write_bytes(text.encode(encoding))
        return path

    return write


@pytest.fixture
def saved(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def faults():
    """The faults that a call raises, each as `file: place: cause` without the file's folder."""

    def of(call, *arguments, **options):
        with pytest.raises(InputError) as raised:
            call(*arguments, **options)
        parts = ((Path(f.file).name, f.place, f.cause) for f in raised.value.faults)
        return [": ".join(filter(None, part)) for part in parts]

    return of
