"""Makes weather for 25 June 2024 around 40 N, 0 E. Air temperature is a plane in space and a line in time,
so that interpolation must give it back exactly."""
import shutil

import xarray as xr
from common import *

START = np.datetime64("2024-06-25T00", "ns")
HOUR = np.timedelta64(1, "h")


def weather(step=0.25, every=1, first=-6, last=30, warmer=0, lon=None, ground=500):
    lat, lon = steps(41, 39, -step), steps(-1, 1, step) if lon is None else lon
    hours = steps(first, last, every)
    h, y, x = np.meshgrid(hours, lat, (lon + 180) % 360 - 180, indexing="ij")
    dims, one = ("time", "latitude", "longitude"), np.ones(h.shape, "f4")
    return xr.Dataset({
        "t2m": (dims, (293.15 + 0.5 * h + 2 * (y - 40) + np.clip(x, -2, 2) + warmer).astype("f4"), {"units": "K"}),
        "d2m": (dims, 283.15 * one, {"units": "K"}), "sp": (dims, 95500 * one, {"units": "Pa"}),
        "u10": (dims, 3 * one, {"units": "m s**-1"}), "v10": (dims, -4 * one, {"units": "m s**-1"}),
        "z": (dims, 9.80665 * ground * one, {"units": "m**2 s**-2"}),
    }, {"time": START + hours * HOUR, "latitude": ("latitude", lat, {"units": "degrees_north"}),
        "longitude": ("longitude", lon, {"units": "degrees_east"})})


def save(case, *datasets, **options):
    for i, d in enumerate(datasets):
        d.to_netcdf(path(case, f"temp_{i}.nc"), **options)


clean = weather()
save("new", clean.rename(time="valid_time").assign_coords(number=0, expver=("valid_time", ["0001"] * 37)))
save("clean", clean)
save("old packed", clean, format="NETCDF3_64BIT", encoding={
    "time": {"units": "hours since 1900-01-01 00:00:00.0", "dtype": "i4"},
    **{v: {"dtype": "i2", "scale_factor": 0.001, "add_offset": float(clean[v].mean()), "_FillValue": -32767} for v in clean}})
final = clean.time < START + 11 * HOUR
save("expver", xr.concat([clean.where(final), clean.where(~final)], xr.DataArray([1, 5], dims="expver", name="expver"))
     .transpose("time", "expver", ...))
save("0-360", weather(step=1, every=6, lon=steps(0, 359, 1)))
save("0-360 cropped", weather(lon=np.concatenate([steps(0, 1, 0.25), steps(359, 359.75, 0.25)])))
save("ascending", clean.sortby("latitude"))
save("3-hourly", weather(every=3))
save("6-hourly", weather(every=6))
save("12-hourly", weather(first=-3, last=0), weather(first=12, last=15))
save("split variables", *(clean[[v]] for v in ("t2m", "d2m", "u10", "v10", "sp")), clean[["z"]].isel(time=[0]).assign_coords(time=[np.datetime64("2013-08-09", "ns")]))
save("split times", weather(last=11), weather(first=12))
run("ncks", "--mk_rec_dmn", "time", "clean/temp_0.nc", "record.nc")
run("ncrcat", "record.nc", path("nco stacked", "era5.nc"))
save("other units", clean.assign(t2m=(clean.t2m - 273.15).assign_attrs(units="degC"), sp=(clean.sp / 100).assign_attrs(units="hPa")))
save("wgrib2", clean.rename(t2m="TMP_2maboveground", d2m="DPT_2maboveground", u10="UGRD_10maboveground", v10="VGRD_10maboveground", sp="PRES_surface"))
save("with geopotential aloft", weather(ground=5600).assign_coords(level=((), 500, {"units": "millibars"})))
cdo("-a chname,t2m,var167,d2m,var168,sp,var134", ["clean/temp_0.nc"], path("cdo", "era5.nc"))
cdo("daymean", ["clean/temp_0.nc"], path("daily means", "era5.nc"))
save("Celsius unlabelled", clean.assign(t2m=(clean.t2m.dims, clean.t2m.values - 273.15)))
save("hPa unlabelled", clean.assign(sp=(clean.sp.dims, clean.sp.values / 100)))
save("knots", clean.assign(u10=clean.u10.assign_attrs(units="knots")))
save("ensemble", clean.expand_dims(number=[0, 1]))
save("leaf area", clean[["d2m"]].rename(d2m="lai_hv") * 0 + 2.5)


def forecast(run_hour, warmer):
    """A run as cfgrib lays it out."""
    d = weather(every=3, first=run_hour, warmer=warmer).rename(time="step")
    return d.assign_coords(valid_time=("step", d.step.values), step=d.step.values - (START + run_hour * HOUR), time=START + run_hour * HOUR)


save("runs", forecast(12, 0), forecast(-6, 5))
save("runs unnamed", weather(first=12), weather(warmer=5))
save("analysis and run", weather(first=12), forecast(-6, 5))
month = weather(first=-480)
save("final and preliminary", month.assign(t2m=month.t2m.clip(min=280)), weather(warmer=5))
save("partial", clean.sel(longitude=slice(-1, -0.25)))
land = weather(step=0.1, warmer=5)
land = land.where(land.longitude < 0.01)
save("coast", land)
save("coast with ERA5", land, clean)
save("finer without orography", weather(step=0.1).drop_vars("z"), weather(ground=1500))
save("no orography", clean.drop_vars("z"))

levels = xr.DataArray([1000, 925, 850, 700, 500, 300], dims="pressure_level", attrs={"units": "hPa"})
aloft = (clean.sp * 0 + xr.DataArray([310, 292, 288, 279, 262, 230], coords={"pressure_level": levels})).assign_attrs(units="K")
aloft = xr.Dataset({"t": aloft, "z": aloft * 100}).transpose("time", "pressure_level", ...).assign_coords(pressure_level=levels)
save("levels", clean, aloft)
save("levels in Pa", clean, aloft.assign_coords(pressure_level=(levels * 100).assign_attrs(units="Pa")).rename(pressure_level="plev"))

# GRIB 1 with ECMWF's parameter numbers, then as ecCodes and CDO turn it back into NetCDF.
codes = dict(t2m=167, d2m=168, u10=165, v10=166, sp=134, z=129)
xr.Dataset({v: weather(every=6)[v].assign_attrs(code=np.int32(c), table=np.int32(128)) for v, c in codes.items()}).to_netcdf("coded.nc")
cdo("-a -f grb copy", ["coded.nc"], "coded.grib")
grib = path("grib", "era5.grib")
run("grib_set", "-s", "centre=98", "coded.grib", grib)
run("grib_to_netcdf", "-o", path("grib_to_netcdf", "era5.nc"), grib)
# ERA5-Land counts forecast steps through the day. This file also has its orography only once.
run("grib_copy", "-w", "shortName=z,dataDate=20240625,dataTime=0", grib, "z.grib")
run("grib_copy", "-w", "shortName=2t,dataDate=20240625", grib, "2t.grib")
open("rules", "w").write("set stepRange = hour; set dataTime = 0; write;")
run("grib_filter", "-o", "steps.grib", "rules", "2t.grib")
open(path("grib steps", "land.grib"), "wb").write(open("z.grib", "rb").read() + open("steps.grib", "rb").read())
shutil.copy("z.grib", path("grib orography apart", "z.grib"))
weather().drop_vars(["z", "sp"]).to_netcdf(path("grib orography apart", "era5.nc"))
open(path("grib truncated", "era5.grib"), "wb").write(open(grib, "rb").read()[:-40])

# What is not the air at its times.
save("daily", weather(every=24, first=0, last=48))
save("twice daily", weather(every=12, first=-12, last=36))
save("means by history", clean.isel(time=[6]).assign_attrs(history="Mon Jul 01 10:00:00 2024: cdo -b F32 daymean in.nc out.nc"))
save("means by step type", clean.assign(t2m=clean.t2m.assign_attrs(GRIB_stepType="avgua")))
save("one monthly mean", clean.isel(time=[6]).assign_attrs(history='GRIB to CDM+CF with {"filter_by_keys": {"stream": ["moda"]}}'))
save("monthly by hour", clean.isel(time=slice(4)).assign_coords(
    time=np.array(["2024-05-01T00", "2024-05-01T01", "2024-06-01T00", "2024-06-01T01"], "M8[ns]")))
run("grib_copy", "-w", "dataTime=0", grib, path("grib daily", "era5.grib"))
run("grib_set", "-s", "setLocalDefinition=1,localDefinitionNumber=1,stream=moda", "2t.grib", path("grib monthly", "era5.grib"))
run("grib_set", "-s", "Ni=60000,Nj=60000", "z.grib", path("grib huge", "era5.grib"))


def packed(stored, scale, offset):
    return clean[["t2m"]].assign(t2m=(clean.t2m.dims, stored.astype("i8").astype("i2"), {"units": "K", "scale_factor": scale, "add_offset": offset}))


save("wrapped", packed((clean.t2m.values - 293) / 0.0002, 0.0002, 293))
save("calm packed", packed(np.where(clean.time >= START + 12 * HOUR, 32000, -32000)[:, None, None] * np.ones(clean.t2m.shape), 1 / 32000, 293.15))
for name, hours in ("first.nc", slice(18)), ("second.nc", slice(18, None)):
    packed(clean.t2m.values * 0, 0.001, 293).isel(time=hours).assign_attrs(history="grib_to_netcdf-2.25.1").to_netcdf(name, unlimited_dims=["time"])
run("ncrcat", "first.nc", "second.nc", path("ncrcat packed", "era5.nc"))

# ERA5-Land's hours are steps of a run, and still go before a forecast with a shorter lead.
land = weather(step=0.1, first=0, last=24).rename(time="step")
land = land.assign_coords(valid_time=("step", land.step.values), step=land.step.values - START, time=START)
save("land with forecast", land, forecast(6, 5))
weather(step=0.1, every=6, first=0, last=24).pipe(
    lambda d: xr.Dataset({v: d[v].assign_attrs(code=np.int32(c), table=np.int32(128)) for v, c in codes.items()})).to_netcdf("land.nc")
cdo("-a -f grb copy", ["land.nc"], "land.grib")
open("rules", "w").write("set centre = 98; set stepRange = hour; set dataTime = 0; write;")
run("grib_filter", "-o", path("land grib with gfs", "land.grib"), "rules", "land.grib")
weather(every=6, warmer=5).rename(t2m="TMP_2maboveground")[["TMP_2maboveground"]].to_netcdf(path("land grib with gfs", "gfs.nc"))
