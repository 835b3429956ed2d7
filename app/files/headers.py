"""The names that people give to sheets, columns and settings. Add a spelling here, and only here.

A spelling is a regular expression for a name in lower case, with its brackets, spaces and
punctuation taken out (see `names.key_of`). Where two headers could be a table's id, the earlier
spelling is taken. A column whose name ends in `#` may be repeated, as in `Window 2` or `PM window`.
"""

from collections.abc import Mapping, Sequence

Spellings = Mapping[str, Sequence[str]]

_FARM = "(farm|farmer|supplier|producer|member|customer|client)"
_TRUCK = "(truck|tanker|vehicle|lorry|lorrie)"
_ROUND = "(round|trip|run|load)"
_ID = "(id|code|no|nr|num|number|ref)"
_MILK = "(milk|supply|quantity|qty|volume|amount|demand|yield|litres?|liters?|tonnes?|tons?|kg)"
_WINDOW = "((farm|time|pickup|collection|visit|tw)?(window|slot)s?|tw|pickup|collection)"
_START = "(start|starts|from|opens?|begin|earliest)"
_END = "(end|ends|to|until|closes?|finish|latest)"
_TIME = "(time|minutes|mins?|duration)"
_WINDOWS = ("(farm|time|pickup|collection|visit)?windows?|(opening|pickup|collection)hours|tw",)
_WINDOW_STARTS = (
    f"{_WINDOW}?{_START}(time|at)?|earliest(pickup|collection|arrival|start)(time)?",
    "ready(time|from|at)?|openfrom|openingtime|notbefore|milkready|(collect|pickup)(after|from)",
)
_WINDOW_ENDS = (
    f"{_WINDOW}?{_END}(time|at)?|latest(pickup|collection|arrival|start)(time)?",
    "due(time|date|by)?|open(until|to)|closingtime|notafter|deadline|(collect|pickup)(by|before|until)",
)
_SERVICE = (f"(service|stop|dwell|setup|onfarm|onsite){_TIME}|{_TIME}(on|at|per)(farm|site|stop)",)


def _list_of(noun: str) -> str:
    return f"(our|all|listof|todays)?(milk|dairy)?{noun}s?(list|data|table|sheet|details|today)?"


TABLES: Spellings = {
    "farms": ("farms?", _list_of(_FARM), "pickups|collections"),
    "trucks": ("trucks?|fleet|vehicles", _list_of(f"({_TRUCK}|{_TRUCK}?fleet)")),
    "settings": ("settings?|parameters", "(day|plant|general)settings|config(uration)?|setup"),
    "distances": (
        "distances?|distancematrix|matrix",
        "(road|driving|travel)?(distances?|kms?|kilometres|kilometers)(matrix|table)?",
    ),
    "travel_minutes": (
        "travelminutes",
        "(travel|driving|drive|road|journey)(times?|minutes|durations?)(matrix|table)?",
        "(time|duration|minutes)matrix|durations",
    ),
}

FARMS: Spellings = {
    "id": (
        *("id", "farmid", "farm", "code", "farmcode", "name", "farmname"),
        *(f"{_FARM}{_ID}", _FARM, f"{_FARM}name", _ID),
    ),
    "supply": (
        f"(todays?|daily|total|expected)?{_MILK}{{1,2}}(today|(per)?day|daily|total|tocollect)?",
        "(l|t|hl|gallons|lbs)(today|perday)?",
    ),
    "x": ("x(coord|coordinate)?",),
    "y": ("y(coord|coordinate)?",),
    "latitude": ("(gps)?(latitude|lat)",),
    "longitude": ("(gps)?(longitude|lon|long|lng)",),
    "windows #": _WINDOWS,
    "window_start #": _WINDOW_STARTS,
    "window_end #": _WINDOW_ENDS,
    "windows": _WINDOWS,
    "window_start": _WINDOW_STARTS,
    "window_end": _WINDOW_ENDS,
    "service_minutes": (*_SERVICE, "service"),
    "trucks": (f"(allowed|permitted|only){_TRUCK}s?|{_TRUCK}s?(allowed|permitted)|{_TRUCK}s",),
    "name": ("name", f"{_FARM}s?name", _FARM, "owner"),
    "address": (f"({_FARM}|street|postal)?address",),
    "phone": (f"({_FARM}|contact)?(phone|telephone|tel|mobile|cell)(no|number)?",),
    "notes": ("(drivers?|farm|access)?(notes?|comments?|remarks?|instructions|directions)",),
}

TRUCKS: Spellings = {
    "id": (
        *("id", "truckid", "truck", "vehicle", "name"),
        *(f"{_TRUCK}{_ID}", f"{_TRUCK}(name)?", f"(fleet)?{_ID}", "registration|reg|plate"),
    ),
    "compartment #": ("(compartment|comp|chamber|tank|section)s?(capacity|size)?",),
    "compartments": ("compartments|compartment(capacities|sizes)",),
    "compartment_count": ("(number|no)(of)?compartments|compartmentcount",),
    "compartment_capacity": ("compartment(capacity|size)|capacitypercompartment",),
    "capacity": (f"(total|tank|{_TRUCK})?capacity",),
    "cost_per_km": ("(running|driving|travel)?(cost|price|rate)(per)?km|kmcost|perkm",),
    "cleaning_cost": ("(compartment)?(cleaning|wash|washing)cost(percompartment)?",),
    "fixed_cost": (
        "(daily)?(fixed|standing)(daily)?(costs?|charge)(perday)?|dailycost|costperday|dayrate",
    ),
    "count": (f"count|numberof{_TRUCK}s|available|quantity|qty|howmany",),
    "in_service": ("inservice|inuse|active|on(the)?road|(available|working|running|use)today",),
    "out_of_service": ("outofservice|off(the)?road|unavailable",),
}

LEGS: Spellings = {
    "from": ("from(id|farm)?|origin|source",),
    "to": ("to(id|farm)?|destination|target",),
    "km": ("km|(road)?(distance|dist|km)|kilometres|kilometers",),
    "minutes": (f"(travel|driving|drive)?{_TIME}",),
}

# The last four are written by rmtp for people to read, and decide nothing.
PLAN: Spellings = {
    "truck": ("truck", f"{_TRUCK}{_ID}?"),
    "round": ("round", f"(round|trip|run){_ID}?"),
    "farm": ("farm", f"{_FARM}{_ID}?"),
    "quantity": ("quantity", "qty", "amount", "load", f"{_MILK}(collected)?"),
    "stop": ("stop", f"order|sequence|seq|stop{_ID}"),
    "compartment #": ("compartment",),
    "compartment": ("compartment",),
    "depart": ("depart|departure",),
    "shift": ("shift",),
    "shift start": ("shiftstart",),
    "arrive": ("arrive|arrival",),
    "leave": ("leave",),
    "window": ("window",),
    "idle": ("idle",),
}

SETTINGS: Spellings = {
    "window": (r"(time|collection|pickup)?windows?\d*", "(collection|pickup)hours"),
    "speed": (f"(average|avg|driving|{_TRUCK})speed",),
    "max_rounds_per_truck": (f"(max|maximum)?{_ROUND}sper{_TRUCK}|max(imum)?{_ROUND}s",),
    "max_visits_per_farm": ("(max|maximum)visits(perfarm)?|visitsperfarm",),
    "service_minutes": _SERVICE,
    "opens": ("(plant)?openingtime",),
    "last_return": ("(last|latest)return(time)?|(back|return)by",),
    "unit": ("units|milkunit",),
}
"""Besides each setting's own name, and its key in the JSON day."""

PLANT_WORDS = ("plant", "depot", "factory", "โรงงาน")
"""Labels of the plant among the farms."""
LIKELY_PLANT_WORDS = ("dairy", "creamery")
"""These are the plant only as a whole label, since farms have them in their names."""

YES_OR_NO = ("yes", "no", "y", "n", "x", "true", "false")
"""Cells that only tick a row."""

ORDINALS = {
    **dict.fromkeys(("first", "1st", "am", "morning"), 1),
    **dict.fromkeys(("second", "2nd", "pm", "afternoon", "evening"), 2),
    **dict.fromkeys(("third", "3rd"), 3),
}

# The rest are single words, by which a name that is not read is judged.

REMARK_WORDS = (
    "note notes comment comments remark remarks description instructions directions readme help "
    "phone phones tel telephone mobile fax email contact contacts address"
)
"""A name with one of these never states a rule."""

PAST_WORDS = "last previous yesterday history old archive backup"

RECORD_WORDS = (
    f"{PAST_WORDS} name names date updated year week version average avg cows herd fat protein scc "
    "temperature vat silo distance km postcode zip registration plate make model prepared author"
)
"""Nor does a name with one of these, unless it has one of `LIMIT_WORDS` too."""

LIMIT_WORDS = (
    "max maximum minimum limit limits largest biggest only allowed access cost window return speed "
    "pump hours minutes"
)

QUANTITY_WORDS = "milk supply quantity qty volume demand yield litres liters tonnes tons kg today"

ACCESS = "access"
COST = "a cost"
HOURS = "hours"
IN_USE = "whether to use it"
MILK = "a quantity of milk"
MILK_TYPE = "a milk type"
SERVICE = "time on the farm"

RULE_WORDS = {
    MILK_TYPE: "type grade organic quality category class species goat sheep product kind milk",
    COST: "cost costs price fee fees toll tolls charge wage wages hire rent overtime penalty",
    "a pump or a speed": "pump pumping flow loading unloading rate speed",
    IN_USE: (
        "status available availability unavailable active inactive repair workshop broken "
        "maintenance off skip optional priority collect include exclude enabled frequency"
    ),
    SERVICE: (
        "service minutes mins duration stop dwell setup sampling coupling hook hookup wait waiting"
    ),
    HOURS: (
        "window windows hour hours time times open opens opening close closes closed closing "
        "earliest latest from until before after deadline due ready start starts end ends finish "
        "return curfew shift shifts break breaks am pm morning evening slot day days"
    ),
    ACCESS: (
        "access accessible allowed permitted banned forbidden restriction restrictions restricted "
        "only truck trucks tanker tankers vehicle vehicles lorry trailer lane bridge narrow axle "
        "weight height length width largest biggest road farms"
    ),
    "a plant": "plant plants depot depots factory dairy creamery destination deliver delivery base",
    "a limit": (
        "max maximum min minimum limit limits rule rules constraint constraints split splits visit "
        "visits rounds trips mix mixing separate capacity payload compartment compartments tanks "
        "chambers"
    ),
}
"""What a name with one of these words looks like."""

RULE_VALUES = {
    MILK_TYPE: "organic conventional goat sheep",
    IN_USE: "broken repair workshop unavailable inactive offroad outofservice",
}
"""What a column looks like if one of its cells says little but this."""

DESCRIPTIVE_WORDS = {
    "farms": "capacity farms milk",
    "trucks": "truck tanker vehicle lorry type kind class category weight height length width",
    "settings": "dairy plant depot factory day milk",
    "legs": "",
    "sheets": "dairy day milk quality",
}
"""Those of `RULE_WORDS` that only describe, in each table."""

ROAD_WORDS = "distance distances km miles mileage roads travel driving matrix"
"""A sheet with one of these in its name looks like a table of roads."""
