package config

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"etd/internal/base/secret"
	"etd/internal/base/text"
	"etd/internal/publish/course"
	"etd/internal/publish/language"
	"etd/internal/publish/place"
)

// Bulletin is the [bulletin] table.
type Bulletin struct {
	Auto      bool // the daemon issues one for each period
	Period    string
	Languages []Language
	Centre    string
	Area      string
	Logo      string
	// Remarks is the path of a text file, in which {date} and {language} stand for the bulletin's.
	Remarks      string
	Fonts        []string
	SeasonStarts []SeasonStart
	Weight       string // the name of one of [[weights]], or "" to count area
	// URL is where readers find the map. It ends in a slash, or is "".
	URL                  string
	Webhook, WebhookFile string
}

type (
	// Language is one of bulletin.languages.
	Language = language.Language
	// SeasonStart is one of bulletin.season_starts.
	SeasonStart = course.SeasonStart
)

// The periods of bulletins.
const (
	Week  = "week"
	Dekad = "dekad"
	Month = "month"
)

type bulletinTable struct {
	Auto         bool    `toml:"auto"`
	Period       string  `toml:"period"`
	Languages    any     `toml:"languages"`
	Centre       string  `toml:"centre"`
	Area         string  `toml:"area"`
	Logo         string  `toml:"logo"`
	Remarks      string  `toml:"remarks"`
	Fonts        any     `toml:"fonts"`
	SeasonStarts any     `toml:"season_starts"`
	Weight       *string `toml:"weight"`
	URL          string  `toml:"url"`
	Webhook      string  `toml:"webhook"`
	WebhookFile  string  `toml:"webhook_file"`
}

func (l loader) bulletin() error {
	t := l.doc.Bulletin
	l.Bulletin = Bulletin{
		Auto: t.Auto, Period: word(cmp.Or(t.Period, Dekad)), Centre: t.Centre, Area: t.Area,
		Logo: l.absolute(t.Logo), Remarks: l.absolute(t.Remarks), Webhook: t.Webhook, WebhookFile: l.absolute(t.WebhookFile),
	}
	b := &l.Bulletin
	if periods := []string{Week, Dekad, Month}; !slices.Contains(periods, b.Period) {
		return l.errorf("bulletin.period", `bulletin.period is %q%s, but must be "week", "dekad" or "month"`, t.Period, text.DidYouMean(t.Period, periods))
	}
	if t.Webhook != "" {
		if _, _, err := secret.ParseURL(t.Webhook); err != nil {
			return l.errorf("bulletin.webhook", "bulletin.webhook %w", err)
		}
	}
	if t.URL != "" {
		u, err := url.Parse(t.URL)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || strings.ContainsAny(t.URL, "?#") {
			return l.errorf("bulletin.url", `bulletin.url must be the address of the map, without a login, such as "https://example.org/drought/"`)
		}
		b.URL = strings.TrimSuffix(t.URL, "/") + "/"
	}
	return cmp.Or(l.bulletinWeight(t.Weight), l.bulletinLists(t))
}

func (l loader) bulletinWeight(name *string) error {
	switch {
	case name == nil && len(l.Weights) > 0:
		l.Bulletin.Weight = l.Weights[0].Name
	case name == nil || *name == "":
	case slices.ContainsFunc(l.Weights, func(w place.WeightSettings) bool { return w.Name == word(*name) }):
		l.Bulletin.Weight = word(*name)
	default:
		return l.errorf("bulletin.weight", `bulletin.weight is %q, but must be the name of one of [[weights]], or "" to count area`, *name)
	}
	return nil
}

func (l loader) bulletinLists(t bulletinTable) error {
	b := &l.Bulletin
	each := func(key string, value any, take func(item []byte) error) error {
		items, ok := texts(value)
		if !ok {
			return l.errorf(key, "%s must be a list of texts in quotes", key)
		}
		for _, item := range items {
			if err := take([]byte(item)); err != nil {
				return l.errorf(key, "%s: %w", key, err)
			}
		}
		return nil
	}
	err := cmp.Or(
		each("bulletin.languages", t.Languages, func(code []byte) error {
			var chosen Language
			err := chosen.UnmarshalText(code)
			if !slices.Contains(b.Languages, chosen) {
				b.Languages = append(b.Languages, chosen)
			}
			return err
		}),
		each("bulletin.season_starts", t.SeasonStarts, func(day []byte) error {
			b.SeasonStarts = append(b.SeasonStarts, SeasonStart{})
			return b.SeasonStarts[len(b.SeasonStarts)-1].UnmarshalText(day)
		}),
		each("bulletin.fonts", t.Fonts, func(path []byte) error {
			b.Fonts = append(b.Fonts, l.absolute(string(path)))
			return nil
		}),
	)
	if b.Languages == nil {
		b.Languages = []Language{language.English}
	}
	return err
}
