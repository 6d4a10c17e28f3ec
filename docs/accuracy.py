#!/usr/bin/python3
"""Scores etd at the flux towers in ../shared: prints the tables of science/accuracy.md and draws images/accuracy.svg.

The days, the truth and the statistics are those of ../shared/tools/score_towers.py. For the headline, the water
balance's parameters are fitted again without each tower in turn, and etd is run with them at that tower.
"""
import argparse
import io
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

DOCS = Path(__file__).resolve().parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(DOCS.parent.parent / "shared" / "tools"))
import towers  # noqa: E402

FACTS = ["lat", "lon", "utc_offset", "elevation", "landcover", "canopy_height", "measurement_height"]
WITHHELD = {"both": [], "neither": ["TA", "RH", "WS", "PA", "P"]}  # of weather and rain
# Every setting that was chosen at the towers: its default, and the step over which its effect is taken as linear.
FITTED = {"demand": (1.2, 0.1), "forest": (0.65, 0.1), "sparse_cover": (0.25, 0.1), "wetting_margin": (0.33, 0.15),
          "cloud_rain": (3, 1.5), "weight": (3, 1.5)}
LONGEST_LAG_DAYS = 56


@dataclass
class Tower:
    name: str
    flags: list
    tables: dict  # paths, by case
    truth: pd.DataFrame
    dry: pd.Series
    anomaly: pd.Series  # empty if the record is short
    lai: pd.Series


def prepare(folder: Path, name: str, scratch: Path) -> Tower:
    site = towers.sites(folder).loc[name]
    table = towers.load(site, folder)
    view = towers.satellite_view(table, site)
    truth, et0 = towers.scored_days(table, view), towers.reference_et(table)
    anomaly = towers.stress_anomaly(truth.et, et0).dropna()
    flags = [f"--{fact.replace('_', '-')}={site[fact]}" for fact in FACTS]
    if len(anomaly) >= 300:
        flags.append(f"--baseline={table.index[0].year}-{table.index[-1].year}")
    tables = {case: scratch / f"{name}.{case}.csv" for case in WITHHELD}
    gridded = view.assign(P=towers.gridded_rain(view))
    for case, path in tables.items():
        gridded.drop(columns=WITHHELD[case]).to_csv(path, index=False, na_rep="-9999")
    dry = truth.et[(truth.et < 0.5) & (et0.reindex(truth.index) > 4)]
    return Tower(name, flags, tables, truth, dry, anomaly if len(anomaly) >= 300 else anomaly[:0], view.LAI.resample("D").mean())


def run(etd: str, sites: list, settings=lambda name: {}, models: str = "alexi") -> dict:
    """Gives the daily table of each case and tower."""
    def one(job):
        case, tower = job
        sets = [f"--set=balance.{key}={value:.4f}" for key, value in settings(tower.name).items()]
        done = subprocess.run([etd, "site", tower.tables[case], f"--models={models}", *tower.flags, *sets], capture_output=True)
        if done.returncode:
            sys.exit(done.stderr.decode())
        return (case, tower.name), pd.read_csv(io.BytesIO(done.stdout), index_col="date", parse_dates=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(pool.map(one, [(case, tower) for case in WITHHELD for tower in sites]))


def score(daily: dict, sites: list, column: str = "et") -> pd.DataFrame:
    rows = {}
    for case in WITHHELD:
        for tower in sites:
            days = daily[case, tower.name]
            if days[column].isna().all():
                continue
            row = rows[case, tower.name] = towers.skill(days[column], tower.truth.et)
            row["in_spread"] = ((days.et - tower.truth.et).abs() - days.et_spread).dropna().le(0).mean()
            row["dry_bias"] = towers.skill(days[column], tower.dry)["bias"] if len(tower.dry) >= 20 else np.nan
            for index in ("esi_4w", "esi_thermal_4w"):
                row[index] = days[index].reindex(tower.anomaly.index).corr(tower.anomaly) if len(tower.anomaly) else np.nan
    return pd.DataFrame(rows).T.rename_axis(["case", "site"])


def fit_without_each(etd: str, sites: list, daily: dict) -> dict:
    """One Gauss-Newton step on the other towers' mean RMSE in both cases, of at most two of FITTED's steps."""
    moved = [run(etd, sites, lambda _: {key: default + step}) for key, (default, step) in FITTED.items()]
    normal, gradient = {}, {}
    for tower in sites:
        normal[tower.name], gradient[tower.name] = 0, 0
        for case in WITHHELD:
            et = daily[case, tower.name].et
            slopes = pd.concat([m[case, tower.name].et - et for m in moved] + [tower.truth.et - et], axis=1).dropna().values
            slopes, errors = slopes[:, :-1], slopes[:, -1]
            weight = 1 / (len(errors) * np.sqrt(np.mean(errors ** 2)))
            normal[tower.name] += weight * slopes.T @ slopes
            gradient[tower.name] += weight * slopes.T @ errors
    fits = {}
    for tower in sites:
        others = [name for name in normal if name != tower.name]
        steps = np.linalg.solve(sum(normal[n] for n in others), sum(gradient[n] for n in others)).clip(-2, 2)
        fits[tower.name] = {key: default + n * step for n, (key, (default, step)) in zip(steps, FITTED.items())}
    return fits


def leads(daily: dict, sites: list) -> pd.DataFrame:
    """How many days each index runs ahead of LAI's 4-week anomaly, where they correlate best."""
    rows = {}
    for tower in (t for t in sites if len(t.anomaly)):
        mean = tower.lai.rolling(28, min_periods=10).mean()
        date = mean.groupby(mean.index.dayofyear)
        anomaly = (mean - date.transform("mean")) / date.transform("std").clip(lower=0.05)
        row = rows[tower.name] = {}
        for index in ("esi_4w", "esi_thermal_4w"):
            values = daily["both", tower.name][index].reindex(tower.anomaly.index)
            r = pd.Series({lag: values.corr(anomaly.shift(-lag)) for lag in range(-LONGEST_LAG_DAYS, LONGEST_LAG_DAYS + 1)})
            row[f"{index} days"], row[f"{index} r"] = r.idxmax(), r.max()
    return pd.DataFrame(rows).T.rename_axis("site")


def vineyard_without_summer_rain(etd: str, sites: list) -> dict:
    """The RMSE of irrigated US-bar007 with no rain data, as it has, and when told that none fell from May to October."""
    tower = next(t for t in sites if t.name == "US-bar007")
    table = pd.read_csv(tower.tables["both"])
    told = tower.tables["both"].with_suffix(".told.csv")
    table.assign(P=table.P.mask((table.TIMESTAMP_START // 10 ** 6 % 100).between(5, 10), 0)).to_csv(told, index=False)
    daily = run(etd, [replace(tower, tables={"both": tower.tables["both"], "neither": told})])
    return {label: towers.skill(daily[case, tower.name].et, tower.truth.et)["rmse"] for label, case in (("unknown", "both"), ("none", "neither"))}


def markdown(table: pd.DataFrame) -> str:
    def cell(key, v):
        return "" if np.isnan(v) else f"{v:.0f}" if key.endswith("days") else f"{v:+.2f}" if key.endswith("bias") else f"{v:.2f}"
    rows = [[table.index.name or "", *table.columns], ["---"] * (1 + table.shape[1])]
    rows += [[str(name), *(cell(key, v) for key, v in row.items())] for name, row in table.iterrows()]
    return "".join("| " + " | ".join(row) + " |\n" for row in rows)


def panel(x: int, y: int, title: str, estimate: pd.Series, truth: pd.Series) -> str:
    """A scatter plot from 0 to 8 mm, 160 units square, with its lower left corner at x, y."""
    pairs = pd.concat([truth, estimate], axis=1).dropna().clip(0, 8).mul(20).round().astype(int).drop_duplicates()
    dots = "".join(f"M{a} {-b}h0" for a, b in pairs.values)
    ticks = "".join(f'<text x="{20 * v}" y="14" text-anchor="middle">{v}</text>'
                    f'<text x="-5" y="{4 - 20 * v}" text-anchor="end">{v}</text>' for v in range(0, 9, 2))
    return (f'<g transform="translate({x} {y})"><path d="M0 0v-160h160v160zl160-160" fill="none" stroke="#999"/>'
            f'<path d="{dots}" stroke="#1565a0" stroke-opacity=".55" stroke-width="2.4" stroke-linecap="round"/>{ticks}'
            f'<text y="-166" font-weight="bold">{title}</text>'
            f'<text x="5" y="-146">RMSE {towers.skill(estimate, truth)["rmse"]:.2f}</text></g>\n')


def draw(daily: dict, sites: list) -> str:
    panels = "".join(panel(50 + 190 * (i % 4), 190 + 205 * (i // 4), t.name, daily["both", t.name].et, t.truth.et) for i, t in enumerate(sites))
    height = 30 + 205 * -(-len(sites) // 4)
    return (f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 {height}" font-family="sans-serif" font-size="12">\n'
            f'<rect width="100%" height="100%" fill="white"/>\n{panels}'
            f'<text transform="translate(16 {height // 2}) rotate(-90)" text-anchor="middle">et with weather and rain, mm/day</text>\n'
            f'<text x="400" y="{height - 9}" text-anchor="middle">measured ET with the energy balance closed, mm/day</text>\n</svg>\n')


def means(scores: pd.DataFrame) -> pd.DataFrame:
    return scores.drop(columns="days").groupby("case").mean()


def report(etd: str, sites: list) -> None:
    shipped = run(etd, sites, models="all")
    fits = fit_without_each(etd, sites, shipped)
    left_out = run(etd, sites, fits.get)
    scores = score(left_out, sites)
    models = shipped["both", sites[0].name].filter(regex=r"^et_(?!spread)").columns
    by_model = {m: score(shipped, sites, m) for m in models if any(days[m].notna().any() for days in shipped.values())}
    tables = {
        "each tower left out": means(scores), "as shipped": means(score(shipped, sites)),
        "by site, left out, with both": scores.loc["both"], "by site, left out, with neither": scores.loc["neither"],
        "by model, with both": pd.DataFrame({m: means(s).loc["both", ["cover", "rmse", "bias", "r2", "dry_bias"]] for m, s in by_model.items()}).T,
        "the fits": pd.DataFrame(fits).T.agg(["min", "median", "max"]), "lead over LAI": leads(shipped, sites),
    }
    for title, table in tables.items():
        print(f"{title}\n\n{markdown(table)}")
    print("US-bar007's RMSE by its summer rain:", vineyard_without_summer_rain(etd, sites))
    (DOCS / "images" / "accuracy.svg").write_text(draw(left_out, sites))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("etd", help="path of the binary")
    parser.add_argument("--json", action="store_true", help="print only the figures that have targets, as shipped")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        jobs = [(folder, name, Path(scratch)) for folder in towers.WITH_LST for name in towers.sites(folder).index]
        with ProcessPoolExecutor() as pool:
            sites = list(pool.map(prepare, *zip(*jobs)))
        if not args.json:
            return report(args.etd, sites)
        scores = score(run(args.etd, sites), sites)
        figures = means(scores).assign(worst_esi_4w=scores.esi_4w.groupby("case").min()).to_dict("index")
        print(json.dumps({**figures, "vineyard": vineyard_without_summer_rain(args.etd, sites)}))


if __name__ == "__main__":
    main()
