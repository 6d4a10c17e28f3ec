package wxserver

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"time"

	"etd/internal/base/calendar"
)

var forecastPath = regexp.MustCompile(`^(\d{8})/(00|12)z/ifs/0p25/oper/(\d{10})0000-(\d{1,2})h-oper-fc\.(index|grib2)$`)

type parameter struct {
	name                      string
	category, number, surface byte
	heightM                   uint32
}

var parameters = []parameter{
	{"10v", 2, 3, 103, 10}, {"tp", 1, 193, 1, 0}, {"2d", 0, 6, 103, 2}, {"z", 3, 4, 1, 0},
	{"sp", 3, 0, 1, 0}, {"2t", 0, 0, 103, 2}, {"10u", 2, 2, 103, 10},
}

// forecast gives nil for a file that is not there.
func (s *Server) forecast(path string) []byte {
	match := forecastPath.FindStringSubmatch(path)
	if match == nil || match[1]+match[2] != match[3] {
		return nil
	}
	run, err := time.Parse("2006010215", match[3])
	step, _ := strconv.Atoi(match[4])
	if err != nil || step%3 != 0 || match[1] < "20240301" || !s.isOut(run.Add(7*time.Hour+30*time.Minute)) {
		return nil
	}
	var index, messages []byte
	for _, p := range parameters {
		if p.name == "z" && step > 0 {
			continue
		}
		message := s.message(p, run, step)
		index = fmt.Appendf(index, `{"domain": "g", "date": %q, "time": "%s00", "expver": "0001", "class": "od", "type": "fc", "stream": "oper", `+
			`"step": "%d", "levtype": "sfc", "param": %q, "_offset": %d, "_length": %d}`+"\n", match[1], match[2], step, p.name, len(messages), len(message))
		messages = append(messages, message...)
	}
	if match[5] == "index" {
		return index
	}
	return messages
}

func (s *Server) forecastValue(name string, run time.Time, step int, latDeg, lonDeg float64) (value float64) {
	if name != "tp" {
		w := s.weather(run.Add(time.Duration(step)*time.Hour), latDeg, lonDeg)
		w.AirC, w.GroundM = w.AirC+s.ForecastWarmerK, w.GroundM+s.ForecastHigherM
		return w.field(name)
	}
	for hour := 0; hour < step; hour += 3 {
		if mm := s.rainMM(calendar.Of(run.Add(time.Duration(hour)*time.Hour)), latDeg, lonDeg); !math.IsNaN(mm) {
			value += (mm + s.ForecastWetterMM) / 8 / 1000
		}
	}
	return value
}

// message is GRIB 2 with simple packing in 16 bits.
func (s *Server) message(p parameter, run time.Time, step int) []byte {
	const stepDeg = 0.25
	northDeg, westDeg, rows, cols := s.surroundings(stepDeg)
	values := make([]float64, rows*cols)
	for i := range values {
		values[i] = float64(float32(s.forecastValue(p.name, run, step, northDeg-float64(i/cols)*stepDeg, westDeg+float64(i%cols)*stepDeg)))
	}
	least := slices.Min(values)
	_, exponent := math.Frexp((slices.Max(values) - least) / 65535)
	codes := make([]uint16, len(values))
	for i, v := range values {
		codes[i] = uint16(math.Round(math.Ldexp(v-least, -exponent)))
	}
	points, scale := uint32(len(values)), uint16(exponent)
	if exponent < 0 {
		scale = 1<<15 | uint16(-exponent)
	}
	body := slices.Concat(
		section(1, uint16(98), uint16(0), []byte{30, 1, 1}, timeOctets(run), []byte{0, 1}),
		section(3, byte(0), points, uint32(0), byte(6), make([]byte, 15), uint32(cols), uint32(rows), uint32(0), uint32(math.MaxUint32),
			angle(northDeg), angle(math.Mod(westDeg+360, 360)), byte(48),
			angle(northDeg-float64(rows-1)*stepDeg), angle(math.Mod(westDeg+float64(cols-1)*stepDeg+360, 360)), angle(stepDeg), angle(stepDeg), byte(0)),
		p.product(run, step),
		section(5, points, uint16(0), float32(least), scale, uint16(0), []byte{16, 0}),
		section(6, byte(255)),
		section(7, codes),
		[]byte("7777"),
	)
	return pack([]byte("GRIB\x00\x00\x00\x02"), uint64(16+len(body)), body)
}

func (p parameter) product(run time.Time, step int) []byte {
	start := func(template uint16, hour int) []byte {
		return pack(nil, uint16(0), template, []byte{p.category, p.number, 2, 255, 158, 0, 0, 0, 1}, uint32(hour),
			[]byte{p.surface, 0}, p.heightM, []byte{255, 255, 255, 255, 255, 255})
	}
	if p.name != "tp" {
		return section(4, start(0, step))
	}
	return section(4, start(8, 0), timeOctets(run.Add(time.Duration(step)*time.Hour)), byte(1), uint32(0), []byte{1, 2, 1}, uint32(step), byte(255), uint32(0))
}

func section(number byte, values ...any) []byte {
	content := pack(nil, values...)
	return pack(nil, uint32(5+len(content)), number, content)
}

func timeOctets(t time.Time) []byte {
	return pack(nil, uint16(t.Year()), []byte{byte(t.Month()), byte(t.Day()), byte(t.Hour()), 0, 0})
}

func angle(deg float64) uint32 {
	if deg < 0 {
		return 1<<31 | angle(-deg)
	}
	return uint32(math.Round(deg * 1e6))
}
