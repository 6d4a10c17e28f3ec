package geotiff

import (
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"io/fs"
	"math"
	"os"
	"strconv"
	"strings"

	"etd/internal/base/text"
)

// gdalMetadata is the XML in GDAL's private tag.
type gdalMetadata struct {
	XMLName xml.Name   `xml:"GDALMetadata"`
	Items   []gdalItem `xml:"Item"`
}

// gdalItem's Value is escaped once more than XML needs, as GDAL does it.
type gdalItem struct {
	Name   string `xml:"name,attr"`
	Band   *int   `xml:"sample,attr"`
	Role   string `xml:"role,attr,omitempty"`
	Domain string `xml:"domain,attr,omitempty"`
	Value  string `xml:",chardata"`
}

// describe fills Bands and Metadata.
func (f *File) describe(d *directory) error {
	f.Metadata = map[string]string{}
	f.Bands = make([]Band, f.image.bands)
	noData := d.text(tagGDALNoData)
	for i := range f.Bands {
		f.Bands[i] = Band{Scale: 1, NoData: math.NaN(), Integer: f.image.format != formatFloat, Metadata: map[string]string{}}
		if err := f.setRole(&f.Bands[i], "nodata", noData); err != nil {
			return err
		}
	}
	var metadata gdalMetadata
	if err := parseXML([]byte(d.text(tagGDALMetadata)), &metadata); err != nil {
		return fmt.Errorf("damaged metadata, which may hold a scale: %w", err)
	}
	for _, item := range metadata.Items {
		value := html.UnescapeString(item.Value)
		switch {
		case item.Domain != "":
		case item.Band == nil:
			f.Metadata[item.Name] = value
		case *item.Band < 0 || *item.Band >= len(f.Bands):
		case item.Role == "":
			f.Bands[*item.Band].Metadata[item.Name] = value
		default:
			if err := f.setRole(&f.Bands[*item.Band], item.Role, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// readSidecar applies what GDAL keeps in FILE.aux.xml when it may not change the file itself.
func (f *File) readSidecar() error {
	sidecar, err := os.Open(f.Path + ".aux.xml")
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer sidecar.Close()
	var dataset struct {
		Bands []struct {
			Number                               int `xml:"band,attr"`
			NoDataValue, Scale, Offset, UnitType string
		} `xml:"PAMRasterBand"`
	}
	raw, err := io.ReadAll(io.LimitReader(sidecar, maxTagBytes))
	if err := errors.Join(err, parseXML(raw, &dataset)); err != nil {
		return fmt.Errorf("cannot read %s, which may hold a scale; mend or remove it: %w", sidecar.Name(), err)
	}
	for _, b := range dataset.Bands {
		if b.Number < 1 || b.Number > len(f.Bands) {
			continue
		}
		for role, value := range map[string]string{"nodata": b.NoDataValue, "scale": b.Scale, "offset": b.Offset, "unittype": b.UnitType} {
			if err := f.setRole(&f.Bands[b.Number-1], role, value); err != nil {
				return err
			}
		}
	}
	return nil
}

func parseXML(raw []byte, into any) error {
	decoded, _ := text.Decode(raw)
	if len(decoded) == 0 {
		return nil
	}
	decoder := xml.NewDecoder(strings.NewReader(string(decoded)))
	decoder.CharsetReader = func(_ string, alreadyUTF8 io.Reader) (io.Reader, error) { return alreadyUTF8, nil }
	return decoder.Decode(into)
}

func (f *File) setRole(b *Band, role, value string) (err error) {
	value = strings.TrimSpace(value)
	if value == "" {
		return nil
	}
	number := func() (v float64) {
		v, err = strconv.ParseFloat(strings.Replace(value, ",", ".", 1), 64)
		if errors.Is(err, strconv.ErrRange) {
			err = nil
		}
		return v
	}
	switch role {
	case "description":
		b.Description = value
	case "unittype":
		b.Units = value
	case "scale":
		b.Scale = number()
	case "offset":
		b.Offset = number()
	case "nodata":
		if lower := strings.ToLower(value); strings.Contains(lower, "nan") || strings.Contains(lower, "#in") {
			value = "nan" // also "-nan", "1.#QNAN" and "-1.#INF"; infinities are missing anyway
		}
		b.NoData, b.HasNoData = f.image.asStored(number()), true
	}
	if err != nil {
		return fmt.Errorf("damaged: its %s is %.40q, which is not a number", role, value)
	}
	return nil
}

// asStored rounds a NoData value as the samples were. The largest float32 is often printed with too few digits.
func (im *image) asStored(v float64) float64 {
	switch {
	case im.format != formatFloat || im.bits != 32:
		return v
	case math.Abs(math.Abs(v)/math.MaxFloat32-1) < 1e-5:
		return math.Copysign(math.MaxFloat32, v)
	}
	return float64(float32(v))
}
