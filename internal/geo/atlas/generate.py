#!/usr/bin/python3
"""Makes atlas.json.gz from Natural Earth's public-domain 1:10m countries, version 4.1.0.

    npm pack world-atlas@2.0.2 && tar xf world-atlas-2.0.2.tgz
    ./generate.py package/countries-10m.json

It needs Debian's python3-gdal, and iso-codes for ISO 3166's codes and short names.
"""
import collections
import gettext
import gzip
import itertools
import json
import pathlib
import sys

from osgeo import ogr

UNITS_PER_DEGREE = 500
SEEN_LONGITUDES = (-82, 121)
FINE_DEG, COARSE_DEG = 0.006, 0.1  # how far a line may move, between those longitudes and beyond

# Natural Earth draws these apart; ISO 3166 counts them in a country.
PART_OF = {"Somaliland": "SOM", "N. Cyprus": "CYP", "Cyprus U.N. Buffer Zone": "CYP", "Baikonur": "KAZ"}
# And the reverse: a code, the country that it is drawn with, and its west, south, east and north.
OVERSEAS = [
    ("REU", "FRA", 55, -22, 56, -20), ("MYT", "FRA", 44, -14, 46, -12), ("GUF", "FRA", -55, 1, -51, 6),
    ("MTQ", "FRA", -62, 14, -60, 15), ("GLP", "FRA", -62, 15.5, -60, 17), ("BES", "NLD", -69, 11, -62, 18),
    ("SJM", "NOR", -10, 74, 40, 82),
]
# Names in common use. The first is shown.
USUAL = {
    "COD": ["Democratic Republic of the Congo", "DR Congo", "DRC", "RDC", "RD Congo", "Congo-Kinshasa", "Congo"],
    "COG": ["Republic of the Congo", "Congo-Brazzaville"],
    "CIV": ["Côte d'Ivoire", "Ivory Coast"], "CPV": ["Cabo Verde", "Cape Verde"], "SWZ": ["Eswatini", "Swaziland", "Essuatíni"],
    "GBR": ["United Kingdom", "UK", "Great Britain"], "ARE": ["United Arab Emirates", "UAE"], "RUS": ["Russia", "Russie", "Rússia"],
    "CAF": ["Central African Republic", "CAR", "RCA", "Centrafrique"], "PSE": ["Palestine", "Palestina"],
    "SYR": ["Syria", "Syrie", "Síria"], "TUR": ["Türkiye", "Turquie", "Turquia"], "MMR": ["Myanmar", "Burma"],
    "REU": ["Réunion", "La Réunion"], "MUS": ["Mauritius", "Île Maurice", "Maurícias"],
}


def simplified(arc, transform):
    (scale_x, scale_y), (west, south) = transform["scale"], transform["translate"]
    line = ogr.Geometry(ogr.wkbLineString)
    for x, y in itertools.accumulate(arc, lambda a, b: (a[0] + b[0], a[1] + b[1])):
        line.AddPoint_2D(west + x * scale_x, south + y * scale_y)
    left, right, bottom, top = line.GetEnvelope()
    seen = right > SEEN_LONGITUDES[0] and left < SEEN_LONGITUDES[1] and top > -60 and bottom < 72
    tolerance = min(FINE_DEG if seen else COARSE_DEG, max(right - left, top - bottom) / 6)
    points = line.SimplifyPreserveTopology(tolerance).GetPoints()
    return [(round(x * UNITS_PER_DEGREE), round(y * UNITS_PER_DEGREE)) for x, y in points]


def number(reference):
    return max(reference, ~reference)


def dissolved(polygons, arcs):
    """Joins polygons along the arcs that they share. It is used only where no hole is left."""
    references = [r for polygon in polygons for ring in polygon for r in ring]
    uses = collections.Counter(map(number, references))
    left = [r for r in references if uses[number(r)] == 1]
    start = lambda r: arcs[r][0] if r >= 0 else arcs[~r][-1]
    joined = []
    while left:
        ring = [left.pop()]
        while start(~ring[-1]) != start(ring[0]):
            ring.append(next(r for r in left if start(r) == start(~ring[-1])))
            left.remove(ring[-1])
        joined.append([ring])
    return joined


def names(entry, drawn_as):
    english = [entry[key] for key in ("common_name", "name", "official_name") if key in entry]
    translated = [gettext.translation("iso_3166-1", languages=[language]).gettext(name)
                  for language in ("fr", "pt", "pt_BR") for name in english]
    return list(dict.fromkeys(USUAL.get(entry["alpha_3"], []) + english + translated + drawn_as))


def main(path):
    topology = json.loads(pathlib.Path(path).read_text())
    arcs = [simplified(arc, topology["transform"]) for arc in topology["arcs"]]
    iso = json.loads(pathlib.Path("/usr/share/iso-codes/json/iso_3166-1.json").read_text())["3166-1"]
    iso.append({"numeric": "Kosovo", "alpha_2": "XK", "alpha_3": "XKX", "name": "Kosovo"})
    codes = {entry["numeric"]: entry["alpha_3"] for entry in iso}

    shapes, drawn_as = collections.defaultdict(list), {}
    for geometry in topology["objects"]["countries"]["geometries"]:
        name = geometry["properties"]["name"]
        code = codes.get(geometry.get("id", name))
        drawn_as.setdefault(code, [name])
        shapes[code or PART_OF.get(name, name)] += geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]
    for code in set(PART_OF.values()):
        shapes[code] = dissolved(shapes[code], arcs)
    for code, owner, west, south, east, north in OVERSEAS:
        for polygon in list(shapes[owner]):
            lon, lat = (units / UNITS_PER_DEGREE for units in arcs[number(polygon[0][0])][0])
            if west < lon < east and south < lat < north:
                shapes[owner].remove(polygon)
                shapes[code].append(polygon)

    entries = {entry["alpha_3"]: entry for entry in iso}
    countries = []
    for code, polygons in sorted(shapes.items()):
        countries.append({"polygons": polygons})  # without a code it is only drawn
        if code in entries:
            countries[-1].update(codes=[code, entries[code]["alpha_2"]], names=names(entries[code], drawn_as.get(code, [])))
    steps = [[n for a, b in zip([(0, 0)] + arc, arc) for n in (b[0] - a[0], b[1] - a[1])] for arc in arcs]
    text = json.dumps({"arcs": steps, "countries": countries}, ensure_ascii=False, separators=(",", ":"))
    pathlib.Path(__file__).with_name("atlas.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main(sys.argv[1])
