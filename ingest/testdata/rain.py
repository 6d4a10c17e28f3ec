"""Writes the same three days of rain, 24 to 26 June 2024, as each product accumulates it, a folder to each.

It rains 1 mm an hour until 06:00 on the 25th, 3 mm an hour from 12:00 to 18:00, and 2 mm an hour on the 26th.
"""
import os
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import xarray as xr

os.chdir(sys.argv[1])
START = pd.Timestamp("2024-06-24")
FALLEN = np.concatenate([[0], np.cumsum([1] * 30 + [0] * 6 + [3] * 6 + [0] * 6 + [2] * 30)])  # mm, by the hour from START
HOURS = np.arange(1, 73)


def path(folder, name):
    os.makedirs(folder, exist_ok=True)
    return os.path.join(folder, name)


def netcdf(file, name, hours, amounts, units, step_deg=0.25, **about):
    axis = np.arange(-4, 5) * step_deg
    values = np.asarray(amounts, "f4")[:, None, None] * np.ones((9, 9), "f4")
    at = {"time": START + pd.to_timedelta(hours, "h"), "lat": 10 - axis, "lon": axis}
    xr.Dataset({name: (list(at), values, {"units": units})}, at, about).to_netcdf(file)
    return file


def grib(file, sample, keys, messages):
    rules = f"""set Ni=9; set Nj=9; set latitudeOfFirstGridPointInDegrees=11; set latitudeOfLastGridPointInDegrees=9;
        set longitudeOfFirstGridPointInDegrees=-1; set longitudeOfLastGridPointInDegrees=1;
        set iDirectionIncrementInDegrees=0.25; set jDirectionIncrementInDegrees=0.25; {keys}"""
    for run, first, last, amount in messages:
        at = START + pd.Timedelta(hours=run)
        rules += f"""set dataDate={at:%Y%m%d}; set dataTime={at.hour * 100}; set stepRange="{first}-{last}";
            set values={{{",".join([str(float(amount))] * 81)}}}; write;"""
    samples = subprocess.check_output(["codes_info", "-s"], text=True).strip()
    subprocess.run(["grib_filter", "-o", file, "-", f"{samples}/{sample}.tmpl"], input=rules, text=True, check=True)


hourly_m = np.diff(FALLEN)[:72] / 1000
with zipfile.ZipFile(path("ERA5 zipped", "download.nc"), "w") as archive:
    archive.write(netcdf(path("ERA5", "era5.nc"), "tp", HOURS, hourly_m, "m"))
    archive.writestr("licence.txt", "CC BY 4.0")
netcdf(path("ERA5-Land", "land.nc"), "tp", HOURS, (FALLEN[HOURS] - FALLEN[(HOURS - 1) // 24 * 24]) / 1000, "m", 0.1)
netcdf(path("ERA5-Land at midnight", "land.nc"), "tp", [24, 48, 72], [0.03, 0.024, 0.048], "m", 0.1)
netcdf(path("ERA5 lacking an hour", "era5.nc"), "tp", np.delete(HOURS, 33), np.delete(hourly_m, 33), "m")
netcdf(path("ERA5 thinned", "era5.nc"), "tp", HOURS[2::3], hourly_m[2::3], "m")
netcdf(path("IMERG", "3B-HHR-L.MS.MRG.3IMERG.nc4"), "precipitation", np.arange(144) / 2, np.repeat(hourly_m * 1000, 2), "mm/hr", 0.1)
netcdf(path("CHIRPS", "chirps-v3.0.2024.days_p05.nc"), "precip", [0, 24, 48], np.diff(FALLEN[:73:24]), "mm/day", 0.05)
netcdf(path("CHIRPS unfilled", "chirps-v3.0.2024.days_p05.nc"), "precip", [0, 24, 48], [24, -9999, 48], "mm/day", 0.05)
netcdf(path("CHIRPS pentads", "chirps-v3.0.pentads.nc"), "precip", [0, 120], [30, 40], "mm/pentad", 0.05)
for day in range(3):
    netcdf(path("TAMSAT", f"rfe2024_06_{24 + day}.v3.1.nc"), "rfe", [24 * day], [FALLEN[24 * day + 30] - FALLEN[24 * day + 6]], "mm", 0.0375)

ACCUMULATED = 'set productDefinitionTemplateNumber=8; set typeOfFirstFixedSurface=1; set parameterCategory=1; set stepType="accum";'
grib(path("ECMWF", "ifs.grib2"), "regular_ll_sfc_grib2", ACCUMULATED + "set localTablesVersion=1; set parameterNumber=193;",
     [(12, 0, step, (FALLEN[12 + step] - FALLEN[12]) / 1000) for step in range(3, 49, 3)])
# GFS gives each step twice: since the last 6-hour mark, and since the run began.
grib(path("GFS", "gfs.grib2"), "regular_ll_sfc_grib2", 'set centre="kwbc";' + ACCUMULATED + "set parameterNumber=8;",
     [(12, first, step, FALLEN[12 + step] - FALLEN[12 + first]) for step in range(3, 49, 3) for first in {0, (step - 1) // 6 * 6}])
# ERA5's hours are steps of the forecasts from 06:00 and 18:00.
grib(path("ERA5 in GRIB", "era5.grib"), "regular_ll_sfc_grib1", 'set class="ea"; set paramId=228; set stepType="accum";',
     [(run, step - 1, step, hourly_m[run + step - 1]) for run in (6, 18, 30, 42) for step in range(1, 13)])
