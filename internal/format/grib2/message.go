// Package grib2 decodes the messages of ECMWF's open data: one field on a grid of latitudes and longitudes,
// with simple or CCSDS packing (WMO Manual on Codes, FM 92). The first rows can be had from a message's
// first bytes. Any other feature is refused by name.
package grib2

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"
)

// ErrShort means that more of the message is needed.
var ErrShort = errors.New("the GRIB message ends early")

const maxPoints = 1 << 23 // the globe at 0.1 degrees has 6.5 million

// Parameter says what a field is, by code tables 0.0, 4.1, 4.2 and 4.5.
type Parameter struct{ Discipline, Category, Number, Surface uint8 }

// Grid runs from north to south, and each row from west to east.
type Grid struct {
	NorthDeg, WestDeg, StepDeg float64
	Rows, Cols                 int
}

// Message is one field.
type Message struct {
	Bytes     int64 // of the whole message
	Parameter Parameter
	Grid      Grid
	Run       time.Time
	// From and To count from Run. They differ for an amount over a period.
	From, To time.Duration

	packing packing
	data    []byte
}

// Parse reads the description at the start of a message, and keeps the rest of b.
func Parse(b []byte) (*Message, error) {
	const indicatorBytes, dataSection = 16, 7
	if len(b) < indicatorBytes || string(b[:4]) != "GRIB" || b[7] != 2 {
		return nil, errors.New("not a GRIB 2 message")
	}
	m := &Message{Bytes: int64(binary.BigEndian.Uint64(b[8:])), Parameter: Parameter{Discipline: b[6]}}
	var sections [dataSection][]byte
	for b = b[indicatorBytes:]; len(b) >= 5 && b[4] != dataSection; {
		length, number := unsigned(b, 1, 4), b[4]
		if length < 5 || number > dataSection || sections[number] != nil {
			return nil, errors.New("the GRIB message is damaged")
		}
		if length > len(b) {
			return nil, ErrShort
		}
		sections[number], b = b[:length], b[length:]
	}
	if len(b) < 5 {
		return nil, ErrShort
	}
	m.data = b[5:max(5, min(len(b), unsigned(b, 1, 4)))]
	for number, least := range []int{1: 21, 3: 14, 4: 34, 5: 21, 6: 6} {
		if len(sections[number]) < least {
			return nil, fmt.Errorf("section %d of the GRIB message is missing or damaged", number)
		}
	}
	if sections[6][5] != 255 {
		return nil, unsupported("a bitmap")
	}
	m.Run = timeAt(sections[1], 13)
	if err := errors.Join(m.readGrid(sections[3]), m.readProduct(sections[4]), m.packing.read(sections[5])); err != nil {
		return nil, err
	}
	return m, nil
}

func unsupported(what string, args ...any) error {
	return fmt.Errorf("the GRIB message has %s, which etd cannot decode", fmt.Sprintf(what, args...))
}

// unsigned reads the octets from first to last, which count from 1 as in the manual.
func unsigned(section []byte, first, last int) (n int) {
	for _, octet := range section[first-1 : last] {
		n = n<<8 | int(octet)
	}
	return n
}

// signed reads a sign and a magnitude.
func signed(section []byte, first, last int) int {
	n, sign := unsigned(section, first, last), 1<<(8*(last-first)+7)
	if n >= sign {
		return sign - n
	}
	return n
}

func timeAt(section []byte, first int) time.Time {
	b := section[first+1:]
	return time.Date(unsigned(section, first, first+1), time.Month(b[0]), int(b[1]), int(b[2]), int(b[3]), int(b[4]), 0, time.UTC)
}

func (m *Message) readGrid(s []byte) error {
	const perDegree = 1e6
	if template := unsigned(s, 13, 14); template != 0 || len(s) != 72 {
		return unsupported("grid template 3.%d", template)
	}
	g := Grid{
		Cols: unsigned(s, 31, 34), Rows: unsigned(s, 35, 38), StepDeg: float64(unsigned(s, 64, 67)) / perDegree,
		NorthDeg: float64(signed(s, 47, 50)) / perDegree, WestDeg: float64(signed(s, 51, 54)) / perDegree,
	}
	switch basicAngle := unsigned(s, 39, 42); {
	case g.Cols < 1 || g.Rows < 1 || g.Rows > maxPoints/g.Cols || g.Rows*g.Cols != unsigned(s, 7, 10):
		return unsupported("a grid of %d x %d points", g.Cols, g.Rows)
	case s[71] != 0:
		return unsupported("scanning mode %d", s[71])
	case basicAngle != 0 && basicAngle != math.MaxUint32, g.StepDeg == 0, unsigned(s, 64, 67) != unsigned(s, 68, 71):
		return unsupported("unusual grid steps")
	}
	m.Grid = g
	return nil
}

func (m *Message) readProduct(s []byte) error {
	const instant, period, accumulation = 0, 8, 1
	m.Parameter.Category, m.Parameter.Number, m.Parameter.Surface = s[9], s[10], s[22]
	unit := map[byte]time.Duration{0: time.Minute, 1: time.Hour}[s[17]]
	if unit == 0 {
		return unsupported("unit of time %d", s[17])
	}
	m.From = time.Duration(signed(s, 19, 22)) * unit
	switch template := unsigned(s, 8, 9); {
	case template == instant:
		m.To = m.From
	case template == period && len(s) >= 58 && s[46] == accumulation:
		m.To = timeAt(s, 35).Sub(m.Run)
	default:
		return unsupported("product template 4.%d", template)
	}
	return nil
}

// packing is data representation template 5.0 or 5.42.
type packing struct {
	reference, binaryScale, decimalScale float64
	bits                                 int
	ccsds                                *ccsds
}

func (p *packing) read(s []byte) error {
	const simple, compressed = 0, 42
	*p = packing{
		reference:   float64(math.Float32frombits(binary.BigEndian.Uint32(s[11:]))),
		binaryScale: math.Ldexp(1, signed(s, 16, 17)), decimalScale: math.Pow10(-signed(s, 18, 19)), bits: int(s[19]),
	}
	switch template := unsigned(s, 10, 11); {
	case p.bits > 32:
		return unsupported("%d bits to a value", p.bits)
	case template == simple:
		return nil
	case template == compressed && len(s) >= 25:
		p.ccsds = &ccsds{bits: p.bits, flags: s[21], blockSamples: int(s[22]), intervalBlocks: unsigned(s, 24, 25)}
		return p.ccsds.check()
	default:
		return unsupported("packing template 5.%d", template)
	}
}

// FirstRows gives the values of as many rows from the north.
func (m *Message) FirstRows(rows int) ([]float32, error) {
	if rows < 0 || rows > m.Grid.Rows {
		return nil, fmt.Errorf("the GRIB message has %d rows, not %d", m.Grid.Rows, rows)
	}
	p, in := m.packing, &bitReader{data: m.data}
	codes := make([]uint32, rows*m.Grid.Cols)
	switch {
	case p.bits == 0: // a constant field
	case p.ccsds != nil:
		if err := p.ccsds.decode(in, codes); err != nil {
			return nil, err
		}
	default:
		for i := range codes {
			codes[i] = in.read(p.bits)
		}
	}
	if in.short {
		return nil, ErrShort
	}
	values := make([]float32, len(codes))
	for i, code := range codes {
		values[i] = float32((p.reference + float64(float64(code)*p.binaryScale)) * p.decimalScale)
	}
	return values, nil
}
