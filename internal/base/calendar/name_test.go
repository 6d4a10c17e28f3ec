package calendar

import "testing"

func TestDatesInNames(t *testing.T) {
	for name, want := range map[string]string{
		"MOD15A2H.A2020177.h17v04.061.2020340123456.hdf":     "2020-06-25",
		"MCD15A3H.061_Lai_500m_doy2020177_aid0001.tif":       "2020-06-25",
		"MCD15A3H.061_Lai_500m_DOY2020177000000_aid0001.tif": "2020-06-25",
		"lai.a2020177.tif":               "2020-06-25",
		"etA2020177.tif":                 "2020-06-25",
		"2020_177_Lai":                   "2020-06-25",
		"A2020177_exported_20210101.tif": "2020-06-25",
		"A2020366.tif":                   "2020-12-31",
		"A1999032.tif":                   "1999-02-01",
		"2020_06_25_Lai":                 "2020-06-25",
		"fine-2020-06-25.tif":            "2020-06-25",
		"LC08_L2SP_202032_20200625_20200823_02_T1.tif":           "2020-06-25",
		"3B-DAY.MS.MRG.3IMERG.20200625-S000000-E235959.V07B.nc4": "2020-06-25",
		"rfe2020_06_25.v3.1.nc":                                  "2020-06-25",
		"chirps-v2.0.2018.09.09.tif":                             "2018-09-09",
		"chirps-v2.0.1981.01.01.tif.gz":                          "1981-01-01",
		"chirps-v2.0.2018.09.tif":                                "",
		"chirps-v2.0.2018.days_p05.nc":                           "",
		"A2021366.tif":                                           "",
		"A2020000.tif":                                           "",
		"et_20210229.tif":                                        "",
		"id120200625.tif":                                        "",
		"lai.2020340123456.tif":                                  "",
	} {
		if date, found := InName(name); found != (want != "") || found && date.String() != want {
			t.Errorf("%s: got %s, %v; want %q", name, date, found, want)
		}
	}
}
