package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// lsasafFile is an open NetCDF or HDF5 file that may hold an LSA SAF product.
type lsasafFile struct {
	file   *netcdf.File
	global netcdf.Attributes
	name   fileName
	bytes  int64
}

// fields returns nothing if the file holds no product that etd uses.
func (f lsasafFile) fields() ([]field, error) {
	p, c, err := f.identify()
	if c == nil {
		return nil, err
	}
	geo, err := f.geometry(c)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be placed: %w", c.variable.Name, err)
	}
	sheets, err := c.sheets()
	if err != nil || len(sheets) == 0 {
		return nil, err
	}
	if p.Quantity == product.LST && f.thirdGeneration(geo, sheets) {
		p = product.ThirdGenerationLST
	}
	if err := cmp.Or(f.checkTimes(p, c, sheets), f.checkWritten(c)); err != nil {
		return nil, err
	}
	template, err := f.reader(p, c, sheets[0])
	if err != nil {
		return nil, err
	}
	token, iodc, issued := f.token(p), f.iodc(), f.issued()
	footprint, origin, simulated := geo.String(), f.edition(token), f.global.Text("simulated") != ""
	readErrors := f.errorReader(p, c)
	fields := make([]field, 0, len(sheets))
	for _, s := range sheets {
		t, err := f.time(p, s, len(sheets), product.IsTenDay(token))
		if err != nil {
			return nil, err
		}
		values := productField(p, token, t, geo, footprint, iodc)
		values.variable, values.Issued, values.Origin, values.Simulated = c.variable.Name, issued, origin, simulated
		values.newReader = func() windowReader { return template.open(s) }
		fields = append(fields, values)
		if readErrors != nil {
			errs := values
			errs.Quantity, errs.newReader = product.LSTError, func() windowReader { return readErrors(s) }
			fields = append(fields, errs)
		}
	}
	return fields, nil
}

// thirdGeneration knows MTG's temperatures by their pixels, their platform or their ten-minute step.
func (f lsasafFile) thirdGeneration(geo geometry, sheets []sheet) bool {
	const coarsestDeg = 0.022 // 2.4 km
	_, scanned := geo.(scanGrid)
	return (scanned && geo.pixelDeg() < coarsestDeg) || strings.HasPrefix(f.global.Text("platform"), "MT") ||
		(len(sheets) > 1 && sheets[1].time.Sub(sheets[0].time).Abs() == 10*time.Minute)
}

// checkTimes refuses a stack whose times were spoilt in the making. Each of LSA SAF's files counts
// 16-bit seconds from its own slot, so a careless join repeats one time, or overflows after nine hours.
func (f lsasafFile) checkTimes(p *product.Product, c *cube, sheets []sheet) error {
	// NCO calls it a mean when it merely drops the time dimension of one slot.
	if err := c.instantaneous(len(sheets)); err != nil && p.StepMinutes > 0 && !sheets[0].time.Equal(f.name.time) {
		return err
	}
	seen := map[time.Time]bool{}
	for _, s := range sheets {
		if seen[s.time] || (p.StepMinutes > 0 && s.time.Sub(sheets[0].time)%p.ScanInterval() != 0) {
			return fmt.Errorf("its times repeat or fall between slots, first at %s; stack it again with time as a 64-bit number", s.time.Format(time.RFC3339))
		}
		seen[s.time] = true
	}
	return nil
}

// checkWritten finds a download that has its full length but not yet its content. Compressed data
// show that by themselves. In the others, the last line of a whole window always has some sea or space.
func (f lsasafFile) checkWritten(c *cube) error {
	const narrowestWindow = 701
	rows, cols := c.size()
	if len(c.dims) != 2 || rows == 0 || cols < narrowestWindow || float64(f.bytes) < 2*float64(rows)*float64(cols) {
		return nil
	}
	for _, name := range f.file.Names() {
		layer, _ := openCube(f.file, name) // what is wrong with a layer that is not used does no harm
		if layer == nil || !slices.Equal(layer.variable.Shape, c.variable.Shape) || number(layer.attributes, 1, "SCALING_FACTOR") == 1 {
			continue
		}
		line, reader := make([]float32, cols), layer.read(sheet{start: []int{0, 0}})
		err := readWhole(reader, grid.Window{Row: rows - 1, Rows: 1, Cols: cols}, line)
		reader.close()
		if err == nil && !slices.ContainsFunc(line, func(v float32) bool { return v != 0 }) {
			return fmt.Errorf("incomplete: %s ends in zeros, as in space set aside but not yet written", name)
		}
	}
	return nil
}

func productField(p *product.Product, token string, t time.Time, geo geometry, footprint string, iodc bool) field {
	layer := decoded.Layer{
		Stamp:     decoded.Stamp{Quantity: p.Quantity, Time: t.Unix()},
		Stream:    decoded.Stream{StepMinutes: p.StepMinutes},
		Footprint: footprint,
	}
	if product.IsTenDay(token) {
		layer.Footprint += ", ten days"
	}
	if scan, ok := geo.(scanGrid); ok {
		layer.Native, layer.Stream.SatelliteLonDeg = true, scan.satellite.LonDeg
	} else if iodc {
		layer.Stream.SatelliteLonDeg = iodcLonDeg(t)
	}
	return field{Layer: layer, product: token, geometry: geo}
}

// identify goes by the file's name if it is LSA SAF's, and else by its attributes and variables.
func (f lsasafFile) identify() (*product.Product, *cube, error) {
	if f.name.token != "" {
		p := product.Of(f.name.token)
		if p == nil {
			return nil, nil, unusedProduct(f.name.token)
		}
		c, err := firstCube(f.file, append(p.Variables[:len(p.Variables):len(p.Variables)], "Band1")) // GDAL's name
		if c == nil && err == nil {
			err = fmt.Errorf("its name says %s, but it has no grid called %s", f.name.token, p.Variables[0])
		}
		return p, c, err
	}
	said := cmp.Or(f.global.Text("PRODUCT"), f.global.Text("name"))
	if f.global.Text("SAF") == "LSA" && said != "" && product.Of(said) == nil {
		return nil, nil, unusedProduct(said)
	}
	var found *product.Product
	var foundCube *cube
	for _, p := range product.All {
		c, err := firstCube(f.file, p.Variables)
		if err != nil {
			return nil, nil, err
		}
		switch {
		case c == nil || !f.mayBe(p, c, said):
		case found == nil:
			found, foundCube = p, c
		case foundCube.variable.Name != c.variable.Name:
			return nil, nil, fmt.Errorf("it holds both %s and %s, whose flags cannot be told apart; keep one product to a file", foundCube.variable.Name, c.variable.Name)
		}
	}
	return found, foundCube, nil
}

// mayBe settles the variable names that several products share.
func (f lsasafFile) mayBe(p *product.Product, c *cube, said string) bool {
	daily, _ := f.file.Variable("max_nslots_missing")
	switch {
	case p.Quantity == product.AllSkyLST && c.variable.Name == "LST":
		return product.Of(said) == p || strings.Contains(f.global.Text("history"), "MLST-AS")
	case p.Quantity == product.DMET:
		return daily != nil || product.Of(said) == p || strings.Contains(f.units(c), "mm/d")
	case p.Quantity == product.Shortwave, p.Quantity == product.Longwave:
		return daily == nil
	}
	return true
}

func unusedProduct(token string) error {
	return fmt.Errorf("LSA SAF product %s is not one that etd uses", token)
}

// origin is the name of the native file that a NetCDF file was made from, which outlives a renaming.
func (f lsasafFile) origin() fileName {
	for word := range strings.FieldsSeq(f.global.Text("history")) {
		if strings.HasPrefix(word, "HDF5_LSASAF_") {
			return parseName(word)
		}
	}
	return fileName{}
}

func (f lsasafFile) token(p *product.Product) string {
	for _, token := range []string{f.name.token, f.origin().token, f.global.Text("PRODUCT"), f.global.Text("name")} {
		if product.Of(token) == p {
			return token
		}
	}
	return p.Name()
}

// edition names the product with its algorithm's version and its satellite, as far as the file gives them.
func (f lsasafFile) edition(token string) string {
	words := strings.ToUpper(token)
	if version := cmp.Or(f.global.Text("algorithm_version"), f.global.Text("PRODUCT_ALGORITHM_VERSION")); version != "" {
		words += " " + version
	}
	// The native attribute is a list, whose tail may be uninitialised memory.
	if platform := platformName.FindString(f.global.Text("platform") + " " + f.global.Text("SATELLITE")); platform != "" {
		words += " on " + platform
	}
	return words
}

var platformName = regexp.MustCompile(`M[ST][GI]-?I?\d|(?i:Meteosat)-?\d+`)

func (f lsasafFile) units(c *cube) string {
	return cmp.Or(c.attributes.Text("units"), c.attributes.Text("UNITS"))
}

func (f lsasafFile) iodc() bool {
	return f.name.iodc || f.origin().iodc || strings.Contains(strings.ToUpper(f.global.Text("region_name")), "IODC")
}

var projectionName = regexp.MustCompile(`(?i)^geos\s*[(<\[]\s*([-+]?[0-9.]+)\s*[)>\]]`)

func (f lsasafFile) geometry(c *cube) (geometry, error) {
	geo, err := c.geometry(grid.StepDeg)
	if _, native := f.global.Number("CFAC"); !native || !errors.Is(err, errNoCoordinates) {
		return geo, err
	}
	// NOMINAL_LONG is where the satellite really was, which is not the projection's longitude.
	m := projectionName.FindStringSubmatch(f.global.Text("PROJECTION_NAME"))
	if m == nil {
		return nil, fmt.Errorf("PROJECTION_NAME %q is not a geostationary projection", f.global.Text("PROJECTION_NAME"))
	}
	lonDeg, err := strconv.ParseFloat(m[1], 64)
	if err != nil {
		return nil, fmt.Errorf("PROJECTION_NAME %q has no longitude", m[0])
	}
	var n [4]float64
	for i, name := range []string{"LOFF", "COFF", "LFAC", "CFAC"} {
		var ok bool
		n[i], ok = f.global.Number(name)
		if !ok || (i >= 2 && n[i] == 0) {
			return nil, fmt.Errorf("the attribute %s is missing", name)
		}
	}
	rows, cols := c.size()
	if lines, columns := number(f.global, float64(rows), "NL"), number(f.global, float64(cols), "NC"); lines != float64(rows) || columns != float64(cols) {
		return nil, fmt.Errorf("it is %d x %d but NL and NC say %g x %g, so its offsets cannot be trusted", rows, cols, lines, columns)
	}
	// The disk's image reaches 8.92 degrees from its middle, and every window lies within it.
	const edgeDeg = 8.95
	for i, pixels := range []int{rows, cols} {
		if reachDeg := max(n[i], float64(pixels)-n[i]) * 65536 / math.Abs(n[i+2]); reachDeg > edgeDeg {
			return nil, fmt.Errorf("LOFF %g and COFF %g put part of its %d x %d pixels beyond the disk, so they are another window's; "+
				"ET and DMET were issued so in November 2015", n[0], n[1], rows, cols)
		}
	}
	const perRad = 180 / math.Pi / 65536
	return scanGrid{
		satellite: grid.Meteosat(lonDeg), rows: rows, cols: cols,
		nadirRow: n[0] - 1, nadirCol: n[1] - 1, rowsPerRad: -n[2] * perRad, colsPerRad: n[3] * perRad,
	}, nil
}

// time trusts the content over the name for an image. A daily product is dated by its name, because
// the time inside may be the start of its compositing window.
func (f lsasafFile) time(p *product.Product, s sheet, sheets int, tenDay bool) (time.Time, error) {
	t := s.time
	if t.IsZero() {
		t = f.globalTime("IMAGE_ACQUISITION_TIME", "SENSING_START_TIME", "image_reference_time", "time_coverage_start")
	}
	switch {
	case sheets == 1 && !f.name.time.IsZero() && (t.IsZero() || (p.StepMinutes == 0 && f.name.time.Sub(t).Abs() <= 31*24*time.Hour)):
		t = f.name.time
	case tenDay && !t.IsZero():
		t = tenDayDate(t)
	}
	switch {
	case t.IsZero():
		return t, errors.New("neither its name nor its content gives a time")
	case !plausibleTime(t):
		return t, fmt.Errorf("its time, %s, is not plausible", t.Format(time.RFC3339))
	}
	return p.SlotOf(t), nil
}

func (f lsasafFile) globalTime(names ...string) time.Time {
	for _, name := range names {
		text, _, _ := strings.Cut(f.global.Text(name), ".")
		for _, layout := range []string{"20060102150405", "200601021504", time.RFC3339, "2006-01-02T15:04:05"} {
			if t, err := time.Parse(layout, text); err == nil {
				return t.UTC()
			}
		}
	}
	return time.Time{}
}

func (f lsasafFile) issued() int64 {
	if t := f.globalTime("NOMINAL_PRODUCT_TIME", "date_created"); !t.IsZero() {
		return t.Unix()
	}
	return 0
}
