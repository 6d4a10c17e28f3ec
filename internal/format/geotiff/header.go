package geotiff

import (
	"cmp"
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"etd/internal/geo/projection"
)

// layoutNote tells GDAL that the file is cloud-optimised: directories first, then the tiles from
// the smallest overview up, each between its length and a repeat of its last bytes.
const (
	layoutNote = "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n" +
		"BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
	leaderBytes  = 4
	trailerBytes = 4
)

// entry is a tag to be written.
type entry struct {
	tag, kind uint16
	data      []byte
}

func appendUint(b []byte, v, size int64) []byte {
	return binary.LittleEndian.AppendUint64(b, uint64(v))[:int64(len(b))+size]
}

func integerEntry[T int | int64](tag, kind uint16, values ...T) entry {
	e := entry{tag: tag, kind: kind}
	for _, v := range values {
		e.data = appendUint(e.data, int64(v), typeBytes[kind])
	}
	return e
}

func doubleEntry(tag uint16, values ...float64) entry {
	e := entry{tag: tag, kind: typeDouble}
	for _, v := range values {
		e.data = binary.LittleEndian.AppendUint64(e.data, math.Float64bits(v))
	}
	return e
}

func textEntry(tag uint16, s string) entry { return entry{tag, typeText, append([]byte(s), 0)} }

// header is all that precedes the tiles, which start at dataOffset. Its length does not depend on that.
func (w *Writer) header(bigTIFF bool, dataOffset int64) []byte {
	b, word, offsetType := []byte("II*\x00"), int64(4), uint16(typeLong)
	if bigTIFF {
		b, word, offsetType = []byte("II+\x00\x08\x00\x00\x00"), 8, typeLong8
	}
	note := fmt.Sprintf("GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%s", len(layoutNote), layoutNote)
	note += strings.Repeat("\x00", len(note)%2)
	b = append(appendUint(b, 2*word+int64(len(note)), word), note...)

	directories := make([][]entry, len(w.levels))
	for depth, l := range slices.Backward(w.levels) {
		var offsets, lengths []int64
		for _, tile := range l.tiles {
			offsets, lengths = append(offsets, dataOffset+leaderBytes), append(lengths, tile.length)
			dataOffset += leaderBytes + tile.length + trailerBytes
		}
		directories[depth] = []entry{
			integerEntry(tagSubfileType, typeLong, min(depth, 1)),
			integerEntry(tagWidth, typeLong, l.cols), integerEntry(tagLength, typeLong, l.rows),
			integerEntry(tagBitsPerSample, typeShort, 32), integerEntry(tagSampleFormat, typeShort, formatFloat),
			integerEntry(tagCompression, typeShort, compressionDeflate), integerEntry(tagPredictor, typeShort, 3),
			integerEntry(tagPhotometric, typeShort, 1), integerEntry(tagSamples, typeShort, 1), integerEntry(tagPlanar, typeShort, 1),
			integerEntry(tagTileWidth, typeShort, TileSide), integerEntry(tagTileLength, typeShort, TileSide),
			integerEntry(tagTileOffsets, offsetType, offsets...), integerEntry(tagTileBytes, typeLong, lengths...),
			textEntry(tagGDALNoData, "nan"),
		}
	}
	directories[0] = slices.Concat(directories[0], gridEntries(w.grid), []entry{w.layer.entry()})
	return appendDirectories(b, directories, word)
}

// appendDirectories lays out the directories one after another, and then their long values.
func appendDirectories(b []byte, directories [][]entry, word int64) []byte {
	countBytes, entryBytes := directoryShape(word)
	end := int64(len(b))
	for _, entries := range directories {
		end += countBytes + int64(len(entries))*entryBytes + word
	}
	var values []byte
	for i, entries := range directories {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.tag, b.tag) })
		b = appendUint(b, int64(len(entries)), countBytes)
		for _, e := range entries {
			size := int64(len(e.data))
			b = appendUint(appendUint(appendUint(b, int64(e.tag), 2), int64(e.kind), 2), size/typeBytes[e.kind], word)
			if size <= word {
				b = append(append(b, e.data...), make([]byte, word-size)...)
				continue
			}
			b = appendUint(b, end+int64(len(values)), word)
			values = append(append(values, e.data...), make([]byte, size%2)...)
		}
		next := int64(len(b)) + word
		if i == len(directories)-1 {
			next = 0
		}
		b = appendUint(b, next, word)
	}
	return append(b, values...)
}

func (l Layer) entry() entry {
	escape := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;").Replace
	items := []gdalItem{
		{Name: "DESCRIPTION", Band: new(int), Role: "description", Value: escape(l.Description)},
		{Name: "UNITTYPE", Band: new(int), Role: "unittype", Value: escape(l.Units)},
	}
	for _, name := range slices.Sorted(maps.Keys(l.Metadata)) {
		items = append(items, gdalItem{Name: name, Value: escape(l.Metadata[name])})
	}
	encoded, _ := xml.Marshal(gdalMetadata{Items: items}) // strings and integers always can be
	return textEntry(tagGDALMetadata, string(encoded))
}

func gridEntries(g projection.Grid) []entry {
	entries := []entry{doubleEntry(tagPixelScale, g.StepX, -g.StepY, 0), doubleEntry(tagTiepoints, 0, 0, 0, g.X, g.Y, 0)}
	if g.StepX < 0 || g.StepY > 0 {
		entries = []entry{doubleEntry(tagTransformation, g.StepX, 0, 0, g.X, 0, g.StepY, 0, g.Y, 0, 0, 0, 0, 0, 0, 0, 1)}
	}
	codes, numbers := projectionKeys(g.Projection)
	table := []int{1, 1, 0, len(codes) + len(numbers)}
	var doubles []float64
	for _, key := range slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(codes)), maps.Keys(numbers)))) {
		if code, isCode := codes[key]; isCode {
			table = append(table, key, 0, 1, code)
		} else {
			table, doubles = append(table, key, tagGeoDoubles, 1, len(doubles)), append(doubles, numbers[key])
		}
	}
	if len(doubles) > 0 {
		entries = append(entries, doubleEntry(tagGeoDoubles, doubles...))
	}
	return append(entries, integerEntry(tagGeoKeys, typeShort, table...))
}

func projectionKeys(p projection.Projection) (codes map[int]int, numbers map[int]float64) {
	codes = map[int]int{keyRasterType: pixelIsArea, keyModelType: modelProjected}
	switch {
	case p.Method == projection.Geographic:
		codes[keyModelType], codes[keyGeographicType] = modelGeographic, cmp.Or(p.EPSG, 4326)
		return codes, nil
	case p.EPSG != 0:
		codes[keyProjectedType] = p.EPSG
		return codes, nil
	}
	maps.Copy(codes, map[int]int{
		keyGeographicType: userDefined, keyDatum: userDefined, keyEllipsoid: userDefined, keyAngularUnits: unitDegree,
		keyProjectedType: userDefined, keyProjection: userDefined, keyLinearUnits: unitMetre,
	})
	numbers = map[int]float64{
		keySemiMajor: p.Ellipsoid.SemiMajorM, keySemiMinor: p.Ellipsoid.SemiMajorM * (1 - p.Ellipsoid.Flattening),
		keyFalseEasting: p.FalseEastingM, keyFalseNorthing: p.FalseNorthingM,
	}
	if p.Method == projection.Sinusoidal {
		codes[keyMethod], numbers[keyCentreLon] = methodSinusoidal, p.CentralLonDeg
	} else {
		codes[keyMethod] = methodMercator
		numbers[keyOriginLon], numbers[keyOriginLat], numbers[keyScale] = p.CentralLonDeg, p.OriginLatDeg, p.Scale
	}
	return codes, numbers
}
