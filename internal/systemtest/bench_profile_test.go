package systemtest

import (
	"flag"
	"fmt"
	"log/slog"
	"os"
	"runtime/pprof"
	"testing"

	"etd/config"
	"etd/pipeline"
)

var writeProfile = flag.String("write-profile", "", "`file` for the CPU profile that guides the compiler")

// BenchmarkProfile is for `make profile`. It runs the common kinds of backfill in this process.
func BenchmarkProfile(b *testing.B) {
	if *writeProfile == "" {
		b.Skip("it needs -write-profile")
	}
	const part = "[domain]\nwest = 5\nsouth = -10\neast = 35\nnorth = 20\n"
	plain, weather := install(b), install(b)
	plain.configure(fmt.Sprintf("drop = [%q]\n%s", diskDrop(b), part))
	weather.configure(fmt.Sprintf("drop = [%q, %q]\n%s", diskDrop(b), diskWeather(b), part))
	hourly := countryWithSubsets(b, diskDrop(b), 10)

	out, err := os.Create(*writeProfile)
	must(b, err)
	must(b, pprof.StartCPUProfile(out))
	for _, in := range []*installation{plain, weather, hourly} {
		cfg, err := config.Load(in.settingsPath())
		must(b, err)
		_, err = pipeline.Backfill(b.Context(), cfg, slog.New(slog.DiscardHandler), pipeline.BackfillOptions{Last: diskDate})
		must(b, err)
	}
	pprof.StopCPUProfile()
	must(b, out.Close())
}
