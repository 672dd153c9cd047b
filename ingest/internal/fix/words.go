package fix

import (
	"slices"
	"strings"

	"fix99/ingest/internal/wire"
)

// The words by which formats without a standard describe a fix.

// The names of a stated accuracy, in lower case and without spaces.
const (
	HorizontalAccuracy = "accuracy acc hacc haccuracy horizontalaccuracy accuracyhorizontal eph"
	VerticalAccuracy   = "vacc vac vaccuracy verticalaccuracy accuracyvertical altitudeaccuracy epv"
)

// exclusion is a kind of record that has a place, but is no measurement of it.
type exclusion struct{ cause, reason, words string }

var exclusions = []exclusion{
	{"no fix", NeverFixed, "none nofix nogps invalid void"},
	{"fix that is not measured", NotMeasured, "manual mock simulated simulation estimated interpolated deadreckoning"},
	{"network location", "the positions are from cell towers or Wi-Fi, and none is from satellites", "network nlp cell cellular celltower lbs wifi wlan geoip"},
	{"planned place", "the places are waypoints or regions, and none is a fix", "waypoint waypoints wpt poi route rtept region geofence"},
}

var exclusionByWord = func() map[string]*exclusion {
	m := map[string]*exclusion{}
	for i := range exclusions {
		for word := range strings.FieldsSeq(exclusions[i].words) {
			m[word] = &exclusions[i]
		}
	}
	return m
}()

func joined(text string) string { return strings.Join(wire.Words(text), "") }

// Excludes reports whether a record's type, provider or status says that it is no fix
// from satellites, and if so counts it.
func (l *List) Excludes(text string) bool {
	if text == "" {
		return false
	}
	e := exclusionByWord[joined(text)]
	if e != nil {
		l.Ignore(e.cause, e.reason)
	}
	return e != nil
}

// IsProvider reports whether text names one of Android's providers that use satellites.
func IsProvider(text string) bool {
	return slices.ContainsFunc([]string{"gps", "gnss", "fused"}, func(name string) bool { return strings.EqualFold(name, text) })
}

// DoubtAltitude is for a fix from such a provider, after [Fix.SetAltitude]. Android's
// altitude is above the ellipsoid, and an app may or may not subtract the separation.
func (f *Fix) DoubtAltitude() {
	if f.HasGeoid && f.Level == Ellipsoid {
		f.Height, f.Level = f.Height-f.Geoid, Unsure
	}
	f.Level = min(f.Level, Unsure)
}
