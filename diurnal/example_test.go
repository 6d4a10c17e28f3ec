package diurnal_test

import (
	"fmt"
	"math"

	"etd/diurnal"
)

func ExampleFitter() {
	lst := diurnal.Series{StepHours: 1}
	for hour := range 24 {
		lst.Values = append(lst.Values, max(15, 20+17*math.Cos(float64(hour-13)*math.Pi/12)))
	}
	day := diurnal.NewDay(105, 0) // 15 April on the equator
	course := new(diurnal.Fitter).Fit(day, diurnal.Screen(day, lst, nil), diurnal.Sampling{})
	fmt.Printf("%.0f to %.0f C, warmest at %.0f:00\n", course.MinC, course.MaxC, course.MaxHour)
	// Output: 15 to 37 C, warmest at 13:00
}
