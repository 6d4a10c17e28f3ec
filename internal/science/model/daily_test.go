package model

import (
	"math"
	"math/rand/v2"
	"testing"

	"etd/internal/science/physics"
)

func TestPMMu2011AgreesWithMOD16(t *testing.T) {
	for _, r := range readVectors(t, "mod16.csv") {
		period := func(hours, netWm2, tempK, deficitPa float64) Period {
			vapour := physics.SaturationHPa(tempK-physics.ZeroCelsiusK) - deficitPa/100
			return Period{hours, netWm2, physics.NewAir(tempK, vapour, r["p_Pa"]/100)}
		}
		day := period(r["day_hours"], r["sw_day"]*(1-r["albedo"])+r["lw_net_day"], r["T_day_K"], r["vpd_day_Pa"])
		night := period(24-r["day_hours"], r["lw_net_night"], r["T_night_K"], r["vpd_night_Pa"])
		biome := Biome{r["tmin_close"], r["tmin_open"], r["vpd_open"], r["vpd_close"], r["gl_sh"], r["csl"]}
		if !isInTable(biome) {
			t.Errorf("row %g: %+v is not in the look-up table", r["id"], biome)
		}
		m, v := DefaultPMMu2011(), Vegetation{&biome, r["LAI"], r["fpar"]}
		minimumC, annualC := r["Tmin_K"]-physics.ZeroCelsiusK, r["T_annual_K"]-physics.ZeroCelsiusK
		dayG, nightG := mod16Ground(&biome, &day, &night, annualC)
		for when, f := range map[string]mod16Fluxes{"day": m.fluxes(v, &day, dayG, biome.warmth(minimumC)), "night": m.fluxes(v, &night, nightG, 0)} {
			near(t, "wet leaves by "+when, f.wetLeaves, r["LE_wet_"+when], 0.01)
			near(t, "soil by "+when, f.soil, r["LE_soil_"+when], 0.01)
			near(t, "transpiration by "+when, f.transpired, r["LE_trans_"+when+"_mu2011"], 0.01)
		}
		near(t, "ET", m.Daily(v, &day, &night, minimumC, annualC).TotalMM(), r["ET_mm_mu2011"], 0.001)
	}
}

func isInTable(b Biome) bool {
	for _, class := range landClasses {
		if *class.biome == b {
			return true
		}
	}
	return false
}

// The vectors are of the instantaneous model of Fisher et al. (2008). What it does not share with the daily
// one (its wet fraction, fT, fAPAR and constants of air) is worked out here and handed in.
func TestPTJPLSharesFishersSkeleton(t *testing.T) {
	m := DefaultPTJPL()
	for _, r := range readVectors(t, "ptjpl.csv") {
		tempC, humidity := r["Ta_C"], r["RH"]
		x := math.Exp(17.27 * tempC / (tempC + 237.7))
		slope, saturationHPa := 4098*0.6108*x/((tempC+237.3)*(tempC+237.3)), 10*max(1, 0.611*x)
		wet := 1e-4
		if humidity >= 0.7 {
			wet = fourth(humidity)
		}
		moisture := m.SoilMoistureFromHumidity(&physics.Air{SaturationHPa: saturationHPa, VapourHPa: humidity * saturationHPa})
		d := PTJPLDay{
			NetWm2: r["Rn_Wm2"], GroundWm2: r["G_Wm2"], Equilibrium: slope / (slope + 0.0662),
			LAI: LAIFromCover(CoverFromNDVI(r["NDVI"])), FAPAR: 1.3632*(0.45*r["NDVI"]+0.132) - 0.048, MaxFAPAR: r["fAPARmax"],
			SoilMoisture: wet + moisture*(1-wet),
		}
		off := (tempC - r["Topt_C"]) / r["Topt_C"]
		got := m.constrained(&d, (1-wet)*math.Exp(-off*off))
		near(t, "LAI", d.LAI, r["LAI"], 1e-4)
		near(t, "soil's Rn", d.NetWm2*SoilNetShare(d.LAI), r["Rn_soil_Wm2"], 0.01)
		near(t, "soil", got.SoilMM/physics.MMPerWm2Day, r["LE_soil_Wm2"], 0.01)
		near(t, "canopy", got.CanopyMM/physics.MMPerWm2Day, r["LE_canopy_nofloor_Wm2"], 0.01)
		if r["Rn_soil_Wm2"] > r["G_Wm2"] {
			near(t, "potential", got.PotentialMM/physics.MMPerWm2Day, r["PET_Wm2"], 0.01)
		}
	}
}

func TestPlantTemperatureIsCASAsBell(t *testing.T) {
	for tempC, want := range map[float64]float64{5: 0.141, 15: 0.589, 25: 0.991, 35: 0.580, 45: 0.056} {
		near(t, "fT", plantTemperature(tempC, 25), want, 0.001)
	}
}

// By hand from Sun et al. (2013), with round properties of air: rr = 1200/(4 sigma 300^3) = 195.95, so
// ra = 69.21; m(VPD) = 2700/3550 = 0.76056; a flux of 1 W/m2 for 12 hours is 0.017705 mm.
func TestPenmanMonteithModelsAgainstAHandCalculation(t *testing.T) {
	day := Period{12, 300, physics.Air{TempK: 300, SaturationHPa: 35, VapourHPa: 20, SlopeHPaK: 2, GammaHPaK: 0.66, RhoCp: 1200, LatentJKg: 2.44e6}}
	v := Vegetation{BiomeOf(grass), 2, 0.6}
	mu, smi, yuan := DefaultPMMu2007(), DefaultPMSMI(), DefaultPMYuan()

	// rc = 119.53; 0.6 * (600 + 260.08)/(2 + 0.66 * 2.7271) = 135.81
	near(t, "Mu2007 transpiration", mu.Daily(v, &day, 15).CanopyMM, 2.4045, 0.002)
	// (4/7)^1.5 * 0.4 * 860.08/(2 + 0.66 * 2.5461) = 40.38
	mu.BetaPa = 1000
	near(t, "Mu2007 evaporation", mu.Daily(v, &day, 15).SoilMM, 0.7149, 0.002)
	// rs = exp(8.4 - 2.95) = 232.76; 0.4 * (492 + 260.08)/(2 + 0.66 * 4.3632) = 61.65
	near(t, "SMI evaporation", smi.Daily(smi.Prepare(v, &day, 15), 0.5).SoilMM, 1.0915, 0.002)
	// m(T) = exp(-0.074^2) = 0.99454, m(VPD) = 2200/3050, rc = 170.00; 0.6 * 860.08/(2 + 0.66 * 3.4563) = 120.54
	near(t, "Yuan transpiration", yuan.Daily(v, &day).CanopyMM, 2.1342, 0.002)
}

func TestDailyModelsStayBetweenNothingAndTheirPotential(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	between := func(low, high float64) float64 { return low + (high-low)*r.Float64() }
	pt, mu7, mu11, smi, yuan := DefaultPTJPL(), DefaultPMMu2007(), DefaultPMMu2011(), DefaultPMSMI(), DefaultPMYuan()
	for range 5000 {
		airC, hours, lai := between(-30, 45), physics.Clamp(between(-2, 26), 0, 24), max(0, between(-0.5, 7))
		day := Period{hours, between(-60, 350), airAt(airC, physics.Clamp(between(-0.02, 1.05), 0, 1))}
		night := Period{24 - hours, between(-90, 0), airAt(airC-between(0, 15), between(0.1, 1))}
		v := Vegetation{BiomeOf(uint8(r.IntN(18))), lai, CoverFromLAI(lai)}
		for name, d := range map[string]Daily{
			"ptjpl":  pt.Daily(PTJPLDay{day.NetWm2 / 2, between(-20, 20), airC, day.Air.Equilibrium(), lai, v.Cover, r.Float64(), r.Float64()}),
			"mu2007": mu7.Daily(v, &day, airC-10), "mu2011": mu11.Daily(v, &day, &night, airC-10, 12),
			"smi": smi.Daily(smi.Prepare(v, &day, airC-10), r.Float64()), "yuan": yuan.Daily(v, &day),
		} {
			if !(d.CanopyMM >= 0 && d.SoilMM >= 0 && d.TotalMM() <= d.PotentialMM+1e-9 && d.TotalMM() < 20) || lai == 0 && d.CanopyMM > 0 {
				t.Fatalf("%s: %+v from %+v, LAI %g", name, d, day, lai)
			}
		}
	}
}
