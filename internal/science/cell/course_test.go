package cell

import (
	"math"
	"testing"

	"etd/diurnal"
)

// hourly leaves a day only its on-the-hour files.
func (in *Input) hourly() *Input {
	thin := func(s diurnal.Series) (absent []bool) {
		for i := range s.Values {
			absent = append(absent, i%int(1/s.StepHours) != 0)
			if absent[i] {
				s.Values[i] = nan
			}
		}
		return absent
	}
	thin(in.ShortwaveWm2)
	thin(in.LongwaveWm2)
	in.LSTSampling.Absent = thin(in.LSTC)
	return in
}

func TestHourlyFilesGiveTheSameDay(t *testing.T) {
	want, got := firstDay(t, clearDay(1.5, 18).withWeather()), firstDay(t, clearDay(1.5, 18).withWeather().hourly())
	near(t, "sw", got["sw"], 1000/math.Pi, 2)
	near(t, "rn", got["rn"], trueNetWm2(18), 2)
	near(t, "fpet", got["fpet"], want["fpet"], 0.02)
	near(t, "et", got["et"], want["et"], 0.1)
	near(t, "quality", got["quality"], want["quality"], 0)

	outage := clearDay(1.5, 18).withWeather().hourly()
	hide(outage.ShortwaveWm2, 10, 14.5)
	if got := firstDay(t, outage); !got.has(noShortwave) || !math.IsNaN(got["et"]) {
		t.Errorf("without the sun from 10:00 to 14:30: %v", got)
	}
}

func TestShortwaveFindsCloudThatTheMaskMissed(t *testing.T) {
	dimmed := func(share, untilHour float64) values {
		in := clearDay(1.5, 18)
		for i := range in.ShortwaveWm2.Values {
			if in.ShortwaveWm2.Hour(i) < untilHour {
				in.ShortwaveWm2.Values[i] *= share
			}
		}
		return firstDay(t, in)
	}
	for name, got := range map[string]values{"a veiled morning": dimmed(0.75, 11.5), "a dark day": dimmed(0.6, 24)} {
		if !math.IsNaN(got["fpet"]) || !got.has(morningHidden) {
			t.Errorf("%s has fpet %v", name, got["fpet"])
		}
	}
	if dusty := dimmed(0.75, 24); math.IsNaN(dusty["fpet"]) {
		t.Error("a day of even haze has no fpet")
	}
}

func TestCarriedValuesAreFlaggedAndOldSnowIsNotCarried(t *testing.T) {
	in := clearDay(1.5, 18)
	fresh := firstDay(t, in)
	in.VegetationCarried = true
	if got := firstDay(t, in); !got.has(surfaceCarried) || fresh.has(surfaceCarried) || got["et"] != fresh["et"] {
		t.Errorf("carried vegetation gives %v", got)
	}
	in.VegetationCarried, in.AlbedoCarried, in.Albedo = false, true, 0.7
	if got := firstDay(t, in); got.has(surfaceCarried) || !got.has(albedoAssumed) {
		t.Errorf("last winter's snow gives %v", got)
	}
}
