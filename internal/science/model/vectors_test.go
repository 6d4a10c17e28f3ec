package model

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"etd/internal/science/physics"
	"etd/internal/testenv"
)

// readVectors gives the rows of a file of reference inputs and outputs, by column name.
func readVectors(t testing.TB, name string) []map[string]float64 {
	file, err := os.Open(testenv.Shared(t, "vectors", name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var rows []map[string]float64
	for _, line := range lines[1:] {
		row := map[string]float64{}
		for i, field := range line {
			if row[lines[0][i]], err = strconv.ParseFloat(field, 64); err != nil {
				row[lines[0][i]] = math.NaN()
			}
		}
		rows = append(rows, row)
	}
	return rows
}

type tsebVector struct {
	surface                Surface
	instant                Instant
	shortCanopy, shortSoil float64
}

func newTSEBVector(r map[string]float64) tsebVector {
	return tsebVector{
		Surface{
			LAI: r["LAI"], Green: r["f_g"], CrownCover: r["f_c"], HeightM: r["h_C"], LeafM: r["leaf_width"],
			RoughnessM: r["z0M"], DisplacementM: r["d0"],
		},
		Instant{
			LSTK: r["Tr_K"], ViewZenithDeg: r["vza_deg"], ShortwaveWm2: r["Sn_C"] + r["Sn_S"], LongwaveWm2: r["L_dn"],
			CosSunZenith: 1, WindMS: r["u_ms"], WindHeightM: r["z_u"], AirHeightM: r["z_T"],
			Air: physics.Air{TempK: r["Ta_K"], VapourHPa: r["ea_hPa"], PressureHPa: r["p_hPa"]},
		},
		r["Sn_C"], r["Sn_S"],
	}
}

// solve is Series from raw inputs, but with the vector's own split of shortwave.
func (v tsebVector) solve(m *TSEB) Fluxes {
	s, at := &v.surface, &v.instant
	depth := 0.49967 * s.LAI / s.CrownCover // the extinction of spherical leaves at nadir
	s.Clumping = -math.Log(s.CrownCover*math.Exp(-depth)+1-s.CrownCover) / depth
	at.Air = physics.NewAir(at.Air.TempK, at.Air.VapourHPa, at.Air.PressureHPa)
	if status := Screen(s, at); status != OK {
		return failed(status)
	}
	var n network
	n.prepare(&m.TwoSource, s, at)
	n.shortCanopy, n.shortSoil = v.shortCanopy, v.shortSoil
	return m.solveSeries(&n, s.Green)
}

// likePyTSEB lifts the one default that pyTSEB does not share.
func likePyTSEB() TSEB {
	m := DefaultTSEB()
	m.MaxViewCover = 1
	return m
}

func TestSeriesTSEBAgreesWithPyTSEB(t *testing.T) {
	m := likePyTSEB()
	settled, missed := 0, 0
	for _, r := range readVectors(t, "tseb_pt.csv") {
		f := newTSEBVector(r).solve(&m)
		if r["settled"] != 1 {
			if f.Status == OK && !(f.LE >= 0 && f.LE <= maxAdvection*(f.Rn-f.G)) {
				t.Errorf("row %g, where pyTSEB fails, is neither refused nor bounded: %+v", r["id"], f)
			}
			continue
		}
		settled++
		if !(math.Abs(f.H-r["H"]) <= 1 && math.Abs(f.LE-r["LE"]) <= 1 && math.Abs(f.LECanopy-r["LE_C"]) <= 1) {
			missed++
			t.Logf("row %g: H %.1f and LE %.1f, want %.1f and %.1f (status %d)", r["id"], f.H, f.LE, r["H"], r["LE"], f.Status)
		}
	}
	if settled == 0 || missed*100 > settled {
		t.Errorf("%d of %d settled rows are off by more than 1 W/m2; 1%% may be", missed, settled)
	}
}

func BenchmarkSeriesTSEB(b *testing.B) {
	var vectors []tsebVector
	for _, r := range readVectors(b, "tseb_pt.csv") {
		vectors = append(vectors, newTSEBVector(r))
	}
	m := likePyTSEB()
	for i := 0; b.Loop(); i++ {
		vectors[i%len(vectors)].solve(&m)
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "cells/s")
}
