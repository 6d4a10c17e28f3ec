package product

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

// Product is one LSA SAF product. Scaling, fill and geometry are not here: each file gives its own.
type Product struct {
	Quantity    Quantity
	StepMinutes int // 0 for a daily product
	// Editions are where the data server has it. The first one's token is the product's name.
	Editions []Edition
	// Aliases are tokens that files have been seen with, besides those of the editions.
	Aliases []string
	// Of each list of names, the first that a file has is read.
	Variables, Flags, Errors []string
	// Screen reads a flag. It is nil when their layout is unknown, and the fill value is trusted.
	Screen func(flag int) Verdict
}

// Edition is a folder on the data server, and the token in the names of its files.
type Edition struct {
	Folder, Token string
	// Default is true of what is fetched unless the settings choose.
	Default bool
}

// All lists the products.
var All = []*Product{
	{
		Quantity: AllSkyLST, StepMinutes: 30, Editions: []Edition{{"MLST-AS", "MLST-AS", false}, {"MLST-ASv2", "MLST-ASv2", false}},
		Variables: []string{"MLST-AS", "MLST_AS", "LST"}, Flags: []string{"quality_flag"}, Screen: screenAllSky,
	},
	{
		Quantity: LST, StepMinutes: 15, Editions: []Edition{{"MLST", "LST", true}, {"MLSTv2", "MLSTv2", false}},
		Variables: []string{"LST"}, Flags: []string{"quality_flag", "Q_FLAGS"}, Errors: []string{"standard_error", "errorbar_LST"}, Screen: screenLST,
	},
	ThirdGenerationLST,
	{
		Quantity: Shortwave, StepMinutes: 15, Editions: []Edition{{"MDSSFTD", "MDSSFTD", true}},
		Variables: []string{"DSSF_TOT"}, Flags: []string{"quality_flag", "Q_FLAG"}, Screen: screenShortwave,
	},
	{Quantity: Shortwave, StepMinutes: 30, Aliases: []string{"DSSF", "MDSSF"}, Variables: []string{"DSSF"}},
	{Quantity: Longwave, StepMinutes: 30, Editions: []Edition{{"MDSLF", "DSLF", true}}, Variables: []string{"DSLF", "DSLF_TOT", "DLSF_TOT"}},
	{
		Quantity: Albedo, Aliases: []string{"MTDAL"},
		Editions: []Edition{{"MDAL", "ALBEDO", false}, {"MDALv2", "ALBEDOv2", true}, {"MTAL", "ALBEDO-D10", false}, {"MTALv2", "ALBEDO-D10v2", false}},
		// White-sky albedo is nearer the day's mean than black-sky albedo at noon is.
		Variables: []string{"AL-BB-BH", "AL_BB_BH", "AL-BB-DH", "AL_BB_DH"},
	},
	{Quantity: Emissivity, Editions: []Edition{{"MEM", "EMMAPS", false}}, Variables: []string{"EM_BB", "EM-BB"}},
	{Quantity: LAI, Editions: []Edition{{"MDLAI", "LAI", true}, {"MTLAI", "LAI-D10", false}}, Variables: []string{"LAI"}},
	{Quantity: FVC, Editions: []Edition{{"MDFVC", "FVC", true}, {"MTFVC", "FVC-D10", false}}, Variables: []string{"FVC"}},
	{Quantity: FAPAR, Editions: []Edition{{"MDFAPAR", "FAPAR", true}, {"MTFAPAR", "FAPAR-D10", false}}, Variables: []string{"FAPAR"}},
	{Quantity: DMET, Editions: []Edition{{"MDMET", "DMET", false}, {"MDMETv3", "DMETv3", false}}, Variables: []string{"ET", "DMET"}},
	{Quantity: METREF, Editions: []Edition{{"METREF", "METREF", false}}, Variables: []string{"METREF"}},
}

// ThirdGenerationLST is MTG's, which has its own grid and names.
var ThirdGenerationLST = &Product{
	Quantity: LST, StepMinutes: 10, Editions: []Edition{{"MTLST", "MTLST", false}}, Variables: []string{"LST"}, Errors: []string{"standard_error"},
}

var tokenSuffix = regexp.MustCompile(`(-D[13]0)?(V\d+)?$`)

// Of looks up a token or a folder, of any version. It returns nil for a product that etd does not use.
func Of(token string) *Product {
	token = tokenSuffix.ReplaceAllString(strings.ToUpper(token), "")
	named := func(e Edition) bool { return token == e.Token || token == e.Folder }
	for _, p := range All {
		if slices.ContainsFunc(p.Editions, named) || slices.Contains(p.Aliases, token) {
			return p
		}
	}
	return nil
}

// Name is the product's usual token.
func (p *Product) Name() string {
	if len(p.Editions) == 0 {
		return p.Aliases[0]
	}
	return p.Editions[0].Token
}

// IsTenDay reports whether a token is that of a ten-day edition, which is dated the 5th, 15th and 25th.
func IsTenDay(token string) bool { return strings.Contains(strings.ToUpper(token), "-D10") }

// SlotOf is the start of the slot, or the date, that a time falls in.
func (p *Product) SlotOf(t time.Time) time.Time {
	if p.StepMinutes == 0 {
		return t.Truncate(24 * time.Hour)
	}
	return t.Truncate(p.ScanInterval())
}

// ScanInterval is the time from one of the satellite's scans to the next.
func (p *Product) ScanInterval() time.Duration {
	return time.Duration(min(p.StepMinutes, 15)) * time.Minute
}
