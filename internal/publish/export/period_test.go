package export

import (
	"testing"

	"etd/internal/base/calendar"
)

func TestPeriodsEndWithTheirMonthOrYear(t *testing.T) {
	check := func(p Period, day, want string) {
		t.Helper()
		date, _ := calendar.Parse(day)
		if got := p.around(date).String(); got != want {
			t.Errorf("%s around %s: got %s, want %s", p, day, got, want)
		}
	}
	check(Day, "2024-02-29", "2024-02-29")
	check(Dekad, "2024-02-10", "2024-02-01 to 2024-02-10")
	check(Dekad, "2024-02-20", "2024-02-11 to 2024-02-20")
	check(Dekad, "2024-02-21", "2024-02-21 to 2024-02-29")
	check(Dekad, "2023-12-31", "2023-12-21 to 2023-12-31")
	check(Month, "2023-02-28", "2023-02-01 to 2023-02-28")
	check(EightDays, "2024-01-08", "2024-01-01 to 2024-01-08")
	check(EightDays, "2023-12-31", "2023-12-27 to 2023-12-31") // from day 361
	check(EightDays, "2024-12-31", "2024-12-26 to 2024-12-31")
}
