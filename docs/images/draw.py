#!/usr/bin/env python3
"""Draws the pictures of using/drought.md beside this script. Only esi.svg shows data, and those are the demo's:

    etd demo --dir sicily --exit
    etd series -c sicily/etd.toml --lat=37.15 --lon=14.35 | docs/images/draw.py
"""
import csv
import sys
from datetime import date, timedelta
from pathlib import Path

INK, GREY, PALE, BLUE = "#1d2630", "#66707a", "#e6e8ea", "#2b6cb0"
# Each class with its limit of ESI, its colour on the map, and its years in a hundred.
CLASSES = [("D0", -0.52, "#ffeda0", 10), ("D1", -0.84, "#febf5a", 10), ("D2", -1.28, "#fd7435", 5),
           ("D3", -1.64, "#d41020", 3), ("D4", -2.05, "#800026", 2)]


def text(x, y, words, anchor="start", fill=INK, weight="normal"):
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{fill}" font-weight="{weight}">{words}</text>'


def box(x, y, width, height, fill, radius=0):
    return f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{height:.0f}" rx="{radius}" fill="{fill}"/>'


def line(points, stroke, width=1):
    path = " ".join(f"{x:.0f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{stroke}" stroke-width="{width}" stroke-linejoin="round"/>'


def save(name, height, parts):
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="720" viewBox="0 0 720 {height}" font-family="sans-serif" font-size="14">'
    Path(__file__).with_name(name).write_text("\n".join([head, box(0, 0, 720, height, "white"), *parts, "</svg>\n"]), encoding="utf-8")


def four_week_share(days, last):
    window = [days.get(last - timedelta(back)) for back in range(28)]
    shares = [float(day["et"]) / float(day["et0"]) for day in window if day and day["et"]]
    return sum(shares) / len(shares)


def draw_esi(days):
    last = max(days)
    summer = [last - timedelta(back) for back in range(61, -1, -1)]
    left, right = 60, 590
    xs = [left + (right - left) * i / (len(summer) - 1) for i in range(len(summer))]

    def share_y(share):
        return 200 - (share - 0.2) * 250

    def esi_y(esi):
        return 310 - esi * 48

    parts = [text(10, 22, "ET as a share of ET0, over the last four weeks", weight="bold"),
             text(710, 22, "SIMULATED: Plain of Gela, in the demo", "end", GREY)]
    for percent in (20, 40, 60, 80):
        y = share_y(percent / 100)
        parts += [line([(left, y), (right, y)], PALE), text(left - 8, y + 5, f"{percent}%", "end", GREY)]
    earlier = [[share_y(four_week_share(days, day.replace(year=year))) for day in summer] for year in range(min(days).year, last.year)]
    parts += [line(zip(xs, ys), "#9aa3ac", 1.5) for ys in earlier]
    now = [share_y(four_week_share(days, day)) for day in summer]
    parts += [line(zip(xs, now), INK, 3), text(right + 8, now[-1] + 5, "this year", weight="bold"),
              text(right + 8, sum(ys[-1] for ys in earlier) / len(earlier) + 5, f"{len(earlier)} earlier years", fill=GREY),
              text(10, 238, "ESI: how unusual this year is", weight="bold")]
    floors = [limit for _, limit, _, _ in CLASSES[1:]] + [-2.7]
    for (name, limit, colour, _), floor in zip(CLASSES, floors):
        top, bottom = round(esi_y(limit)), round(esi_y(floor))
        parts += [f'<g opacity="0.5">{box(left, top, right - left, bottom - top, colour)}</g>',
                  box(right, top, 12, bottom - top, colour), text(right + 18, (top + bottom) / 2 + 5, name)]
    parts += [text(left - 8, esi_y(esi) + 5, f"{esi:+d}" if esi else "0", "end", GREY) for esi in (1, 0, -1, -2)]
    parts += [line([(left, esi_y(0)), (right, esi_y(0))], GREY), text(right + 8, esi_y(0) + 5, "normal", fill=GREY),
              line([(x, esi_y(float(days[day]["esi_4w"]))) for x, day in zip(xs, summer)], INK, 3)]
    parts += [text(x, 460, f"{day.day} {day:%b}", "middle", GREY) for x, day in zip(xs, summer) if day.day in (1, 15) or day == last]
    save("esi.svg", 472, parts)


def draw_classes():
    groups = [(name, colour, years) for name, _, colour, years in reversed(CLASSES)]
    groups.append(("no class", PALE, 100 - sum(years for _, _, years in groups)))
    squares = [colour for _, colour, years in groups for _ in range(years)]
    parts = [text(10, 22, "100 years at one place and date, the driest first, as the classes are defined", weight="bold")]
    parts += [box(10 + i // 5 * 26, 38 + i % 5 * 26, 23, 23, colour, 3) for i, colour in enumerate(squares)]
    for i, (name, colour, years) in enumerate(groups):
        parts += [box(550, 39 + i * 22, 15, 15, colour, 3), text(573, 52 + i * 22, f"{name}: {years} years")]
    save("classes.svg", 176, parts)


def draw_indices():
    steps = [("Rain fails", "#dcebf7"), ("The soil dries", "#f0e6d6"), ("ET falls, land heats", "#fde0cf"), ("Leaves wither", "#e3efd9")]
    parts = [text(10, 22, "What each index looks at", weight="bold"), text(710, 22, "A sketch, with no time scale", "end", GREY)]
    for i, (words, colour) in enumerate(steps):
        x = 10 + i * 182
        parts += [box(x, 40, 154, 46, colour, 6), text(x + 77, 68, words, "middle")]
        if i:
            parts.append(f'<path d="M{x - 20} 56l12 7-12 7z" fill="{GREY}"/>')
    for first, last, y, words in [(0, 0, 100, "SPI"), (2, 2, 100, "esi_thermal_4w"), (3, 3, 100, "greenness (NDVI)"),
                                  (0, 3, 146, "esi_4w: ET from rain, heat and greenness together")]:
        left, right = 10 + first * 182, 164 + last * 182
        parts += [line([(left, y - 6), (left, y), (right, y), (right, y - 6)], BLUE, 2), text((left + right) / 2, y + 20, words, "middle", BLUE, "bold")]
    save("indices.svg", 180, parts)


if __name__ == "__main__":
    draw_esi({date.fromisoformat(row["date"]): row for row in csv.DictReader(sys.stdin)})
    draw_classes()
    draw_indices()
