package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/schollz/progressbar/v3"

	"etd/internal/base/calendar"
	"etd/internal/base/text"
	"etd/internal/science/fieldscale"
	"etd/internal/tool/scene"
)

func init() {
	register[sceneCmd]("scene", "Map ET field by field, from Landsat or other GeoTIFF scenes.")
}

type sceneCmd struct {
	ET           sceneETCmd           `cmd:"" name:"et" help:"Run one model on a scene: fluxes, water stress and daily ET."`
	Sharpen      sceneSharpenCmd      `cmd:"" help:"Bring LST to the resolution of a vegetation index."`
	Disaggregate sceneDisaggregateCmd `cmd:"" help:"Spread coarse ET over the fields of a scene (DisALEXI)."`
	Fuse         sceneFuseCmd         `cmd:"" help:"Make a daily series of fine ET from a few fine images and daily coarse ones (STARFM)."`
}

type sceneETCmd struct {
	sceneSurface
	sceneWeather
	Model   string `group:"Model" short:"m" default:"tseb" help:"tseb, tseb_parallel, sebs, ssebi, vit, pm_smi or simreset."`
	Upscale string `group:"Model" enum:"auto,shortwave,ef" default:"auto" help:"What holds through the day: LE over shortwave, the evaporative fraction (ef), or the same as in the daemon (auto)."`
	sceneArchive
	sceneOutput
}

func (c *sceneETCmd) Run(a *app) error {
	options, err := sceneOptions(&c.sceneSurface, &c.sceneWeather, a.log)
	if err != nil {
		return err
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		// With many cores, the garbage of their tiles would otherwise take a whole scene past 2 GB.
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(1500 << 20))
	}
	return c.run(a, c.Config, func(j *scene.Job) error { return j.ET(options, c.Model, scene.Upscaling(c.Upscale)) })
}

type sceneSharpenCmd struct {
	Landsat    string    `arg:"" optional:"" help:"A Landsat 8 or 9 folder, or its MTL file. It supplies whichever of the LST and the index is not given."`
	LST        string    `group:"Scene" name:"lst" placeholder:"FILE" help:"Coarse land surface temperature, in kelvin or Celsius."`
	NDVI       string    `group:"Scene" name:"ndvi" xor:"index" placeholder:"FILE" help:"Fine NDVI."`
	LAI        string    `group:"Scene" name:"lai" xor:"index" placeholder:"FILE" help:"Fine leaf area index, in place of NDVI."`
	Mask       string    `group:"Scene" placeholder:"FILE" help:"Not zero where the Landsat scene is cloudy or unwanted."`
	Atmosphere []float64 `group:"Scene" placeholder:"T,UP,DOWN" help:"Transmittance and radiances for a Level-1 thermal band (default: 0.866,0.91,1.32)."`
	sceneOutput
}

func (c *sceneSharpenCmd) Run(a *app) error {
	atmosphere, err := sceneAtmosphere(c.Atmosphere)
	if err != nil {
		return err
	}
	if c.Mask != "" && c.Landsat == "" {
		return usagef("--mask goes with a Landsat folder; in other rasters, make cloud their nodata value")
	}
	return c.run(a, "", func(j *scene.Job) error {
		return j.Sharpen(scene.Options{
			Landsat: c.Landsat, Atmosphere: atmosphere,
			Given: map[scene.Quantity]string{scene.LST: c.LST, scene.NDVI: c.NDVI, scene.LAI: c.LAI, scene.Mask: c.Mask},
		})
	})
}

type sceneDisaggregateCmd struct {
	sceneSurface
	sceneWeather
	Coarse   string  `group:"Coarse ET" placeholder:"MM|FILE" help:"The day's ET in mm, as a GeoTIFF or as one mean for the scene, in place of the archive's."`
	Variable string  `group:"Coarse ET" default:"et" help:"The archive's variable: et, or a model's such as et_alexi."`
	MinCover float64 `group:"Coarse ET" default:"0.25" help:"Share of a coarse cell that must be clear land for its ET to be imposed."`
	sceneArchive
	sceneOutput
}

func (c *sceneDisaggregateCmd) Run(a *app) error {
	options, err := sceneOptions(&c.sceneSurface, &c.sceneWeather, a.log)
	if err := errors.Join(err, checkETVariable(c.Variable)); err != nil {
		return err
	}
	if !(c.MinCover >= 0 && c.MinCover <= 1) {
		return usagef("--min-cover %g is outside 0 to 1", c.MinCover)
	}
	return c.run(a, c.Config, func(j *scene.Job) error {
		return j.Disaggregate(options, scene.Target{Coarse: c.Coarse, Variable: c.Variable, MinCover: c.MinCover})
	})
}

type sceneFuseCmd struct {
	Fine     []string       `group:"Images" required:"" sep:"none" placeholder:"[DATE=]FILE" help:"Fine daily ET in mm; repeat for each date. Its day is in its metadata or name, unless given."`
	Coarse   []string       `group:"Images" sep:"none" placeholder:"FOLDER|[DATE=]FILE" help:"Coarse daily ET in mm, in place of the archive's; may be repeated."`
	Variable string         `group:"Images" default:"et" help:"The archive's variable: et, or a model's such as et_alexi."`
	From     *calendar.Date `group:"Images" placeholder:"DATE" help:"First day (default: that of the coarse files or, from the archive, of the fine ones)."`
	To       *calendar.Date `group:"Images" placeholder:"DATE" help:"Last day."`
	Window   int            `group:"STARFM" default:"31" help:"Side of the window of neighbours, in fine pixels."`
	Classes  int            `group:"STARFM" default:"4" help:"The more classes, the more alike a neighbour must be."`
	sceneArchive
	sceneOutput
}

func (c *sceneFuseCmd) Run(a *app) error {
	if c.Window < 1 || c.Window > 201 || c.Window%2 == 0 || c.Classes < 1 {
		return usagef("--window must be an odd number up to 201, and --classes 1 or more")
	}
	if err := checkETVariable(c.Variable); err != nil {
		return err
	}
	starfm := fieldscale.DefaultSTARFM()
	starfm.Radius, starfm.Classes = c.Window/2, c.Classes
	return c.run(a, c.Config, func(j *scene.Job) error {
		return j.Fuse(scene.Series{Fine: c.Fine, Coarse: c.Coarse, Variable: c.Variable, From: c.From, To: c.To, STARFM: starfm})
	})
}

type sceneArchive struct {
	Config string `group:"Archive" short:"c" placeholder:"FILE" help:"The daemon's settings. They set the models' parameters, and their archive supplies the daily radiation and coarse ET that are not given."`
}

type sceneOutput struct {
	Output   string `group:"Output" short:"o" required:"" placeholder:"FOLDER" help:"Where the GeoTIFF files and their previews go."`
	Workers  int    `group:"Output" placeholder:"N" help:"Tiles to work on at once (default: one for each core, up to 64)."`
	Progress *bool  `group:"Output" negatable:"" help:"Show a progress bar (default: on a terminal)."`
}

// run does a job, and prints a line of CSV for each raster that it wrote.
func (o *sceneOutput) run(a *app, settingsPath string, do func(*scene.Job) error) error {
	job := &scene.Job{Ctx: a.ctx, Workers: o.Workers, Folder: o.Output, Log: a.log, Progress: o.progress(a)}
	if job.Workers < 1 {
		job.Workers = min(runtime.GOMAXPROCS(0), 64)
	}
	if settingsPath != "" {
		cfg, archive, err := settingsFlag{settingsPath}.openArchive()
		if err != nil {
			return err
		}
		job.Archive, job.Models = archive, cfg.Models
	}
	defer job.Close()
	if err := do(job); errors.As(err, new(scene.UsageError)) {
		return usageError{err}
	} else if err != nil {
		return err
	}
	number := func(v float64) string {
		if math.IsNaN(v) {
			return ""
		}
		return strconv.FormatFloat(v, 'f', 3, 64)
	}
	rows := [][]string{{"file", "units", "pixels", "mean", "min", "max"}}
	for _, s := range job.Written {
		rows = append(rows, []string{text.SpreadsheetSafe(s.Path), s.Units, strconv.Itoa(s.Pixels), number(s.Mean), number(s.Min), number(s.Max)})
	}
	return csv.NewWriter(a.stdout).WriteAll(rows)
}

func (o *sceneOutput) progress(a *app) func(stage string, steps int) func() {
	visible := isTerminal(a.stderr)
	if o.Progress != nil {
		visible = *o.Progress
	}
	return func(stage string, steps int) func() {
		if !visible {
			return func() {}
		}
		bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetDescription(fmt.Sprintf("%-18s", stage)),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionShowCount())
		return func() { _ = bar.Add(1) }
	}
}
