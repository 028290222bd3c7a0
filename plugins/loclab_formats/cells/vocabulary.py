"""What headers mean."""

import re

_COSTS = (
    "distance dist cost time timemin traveltime traveltimemin duration durationmin km miles "
    "minutes расстояние стоимость время"
)
_NAMES = {
    "id": "id code nodeid node vertex osmid geoid siteid clientid customerid storeid код name "
    "town city place site client customer store facility location label название наименование "
    "имя город пункт населенныйпункт номер objectid fid",
    "longitude": "longitude lon lng long intptlon долгота",
    "latitude": "latitude lat intptlat широта",
    "x": "x easting xcoord xcoordinate coordx pointx х",
    "y": "y northing ycoord ycoordinate coordy pointy у",
    "geometry": "geometry geom wkt thegeom wktgeom wkbgeometry shape",
    "weight": "weight вес demand спрос population pop inhabitants residents население численность",
    "demand": "demand спрос",
    "repulsion": "repulsion",
    "client": "client clientid customer customerid origin originid inputid клиент infid originoid",
    "site": "site siteid facility facilityid store destination destinationid dest targetid объект "
    "destid nearfid destinationoid",
    "cost": f"cost totalcost {_COSTS} length длина aggcost",
    "from": "from source u tail fromnode fromid fromnodeid initnode start node1 от из откуда "
    "startvid fromindex sourceid",
    "to": "to target v head tonode toid tonodeid termnode end node2 до в куда "
    "endvid toindex targetid",
    "length": f"length длина {_COSTS} weight вес",
    "oneway": "oneway directed односторонняя",
    "reverse_cost": "reversecost rcost costreverse revcost reverselength",
    "x0": "x0 xmin minx left west minlon lonmin minlongitude x1",
    "y0": "y0 ymin miny bottom south minlat latmin minlatitude y1",
    "x1": "x1 xmax maxx right east maxlon lonmax maxlongitude x2",
    "y1": "y1 ymax maxy top north maxlat latmax maxlatitude y2",
}


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


NAMES = {role: names.split() for role, names in _NAMES.items()}
"""The headers that are recognised for each role, the likeliest first."""
KNOWN_NAMES = frozenset(name for names in NAMES.values() for name in names)

TIMES = _set("time times duration durations minutes mins seconds secs hours traveltime drivetime")
_COST_WORDS = TIMES | _set(f"{_COSTS} distances costs length meters metres kilometers kilometres")
KEYWORDS = {
    "longitude": _set("longitude lon lng long долгота länge längengrad longitud"),
    "latitude": _set("latitude lat широта breite breitengrad latitud"),
    "x": _set("easting eastings"),
    "y": _set("northing northings"),
    "cost": _COST_WORDS,
    "length": _COST_WORDS,
}
"""Where no header is known for a role, one with such a word in it will do, as `cust_lat` does."""
PEOPLE = _set("pop population inhabitants residents население численность")
COUNTS = PEOPLE | _set(
    "weight weights demand demands households household hh hhs people persons orders customers "
    "clients patients students pupils visits visitors trips calls jobs employees workers dwellings "
    "homes volume quantity qty sales revenue deliveries einwohner домохозяйства жители заказы"
)
SITES = _set(
    "site sites facility facilities store stores depot depots warehouse warehouses candidate "
    "candidates clinic clinics hospital hospitals school schools station stations destination "
    "dest to объект склад"
)
DERIVED = _set(
    "density dens den rank ranking rnk km2 km² sqkm sqmi sq mi2 hectare growth change "
    "плотность ранг"
)
"""Words that make a column a figure about a count or a cost, and not the thing itself."""
SHARES = _set("% pct percent percentage share rate ratio index")
_QUALIFIERS = _set(
    "tot total sum est estimate estimated n no nr num number count of per all annual yearly "
    "monthly weekly daily year month week day census client customer max min чел"
)

_UNIT = re.compile(r"(?<=\w)(\s*[(\[].*|[\s_,]+(m|km|mi|miles|ft|s|deg|dd|м|км|мин|чел)\.?)$")
_WORD = re.compile(r"km[2²]|mi2|\d+|[^\W\d_]+|%")
_UNITS = {
    "m": "m meter meters metre metres м",
    "km": "km kilometer kilometers kilometre kilometres км",
    "mi": "mi mile miles",
    "ft": "ft foot feet",
    "s": "s sec secs second seconds с сек",
    "min": "min mins minute minutes мин",
    "h": "h hr hrs hour hours ч",
    "d": "day days",
}
UNITS = {word: unit for unit, spellings in _UNITS.items() for word in spellings.split()}


def plain_name(header: str) -> str:
    """A header without its letter case, unit and punctuation: `Length (km)` is `length`."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", header[:100].strip().casefold().replace("ё", "е")))


def words(header: str) -> list[str]:
    """`TotalPop_2020` has the words total, pop and 2020."""
    return _WORD.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:100]).casefold())


def is_count(header: str) -> bool:
    """Whether a header is a count, as `Orders per day` is and the site `Sales Office` is not."""
    found = _gist(header)
    return (bool(found) and found <= COUNTS) or header in ("w", "wt", "n", "Count", "count", "Freq")


def is_statistic(header: str) -> bool:
    """Whether a header is a figure about a count, such as a density or a rank."""
    found = _gist(header)
    return found <= COUNTS | DERIVED | SHARES and bool(found & (COUNTS | {"density", "rank"}))


def _gist(header: str) -> set[str]:
    return {word for word in words(header) if not word.isdigit()} - _QUALIFIERS


def unit_in(header: str) -> str:
    """The unit that a header ends with, if any. To a time, `m` may as well be minutes."""
    *others, last = ["", *words(header)]
    return "" if last == "m" and not TIMES.isdisjoint(others) else UNITS.get(last, "")


def pattern(label: str) -> str:
    """What the labels of a series share: `V1` and `V23`, or `Depot A` and `Depot B`."""
    return re.sub(r"\d+", "0", re.sub(r"\b[A-Z]$", "#", label).casefold())
