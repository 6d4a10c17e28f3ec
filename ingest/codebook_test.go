package ingest

import (
	"slices"
	"testing"

	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/testenv"
)

func TestCodebooksGiveRealFilesTheCodesThatFloatsDo(t *testing.T) {
	t.Parallel()
	domain := must(grid.NewDomain(8, -8, 18, 8)) // a coast that both of the native windows reach
	for _, name := range []string{
		"NETCDF4_LSASAF_MSG_MLST-ASv2_MSG-Disk_202409011500.nc",
		"S-LSA_-HDF5_LSASAF_MSG_LST_NAfr_201307251200.bz2", "S-LSA_-HDF5_LSASAF_MSG_LST_SAfr_201402251200.bz2",
	} {
		source := must(Stat(testenv.Shared(t, "samples", "lsasaf", name)))
		in := must(openInput(t.Context(), source, t.TempDir(), nil))
		defer in.close()
		f, decoder := in.fields[in.pieces[0].Date][0], NewDecoder(domain, "")
		read := func(byTable bool) (values []int16, doubt int64) {
			w, r := layerWriter{Decoder: decoder, field: f, traits: f.Quantity.Traits()}, &tileDecoder{windowReader: f.newReader()}
			defer r.close()
			if byTable {
				r.integers = newCodeReader(r.windowReader)
			}
			if byTable && r.integers == nil {
				t.Fatalf("%s has no codebook", name)
			}
			for tile := range domain.Tiles() {
				r.values, r.codes = make([]float32, domain.Tile(tile).Cells()), make([]int16, domain.Tile(tile).Cells())
				codes := must(w.readTile(r, decoder.gathers.tiles(f.geometry), tile))
				if codes == nil {
					codes = slices.Repeat([]int16{decoded.Missing}, len(r.codes))
				}
				values = append(values, codes...)
			}
			return values, w.doubt.Load()
		}
		got, gotDoubt := read(true)
		want, wantDoubt := read(false)
		if !slices.Equal(got, want) || gotDoubt != wantDoubt || wantDoubt > -500 {
			t.Errorf("%s: the codes differ, or few are good; the doubt is %d by table and %d through floats", name, gotDoubt, wantDoubt)
		}
	}
}
