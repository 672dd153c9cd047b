package nmea

import (
	"math"

	"fix99/ingest/internal/nmea/sentence"
	"fix99/pseudorange"
)

// epoch gathers what the sentences of one time say.
type epoch struct {
	timing
	dating dating

	fix    sentence.Fix // the fullest statement of a position
	motion sentence.Motion
	placed bool             // fix has one
	vouch  sentence.Quality // the first measured quality stated
	veto   sentence.Quality // why a sentence says that it is no measurement

	sealed bool
	conditions
}

// conditions is what the sentences without a position say about a fix.
type conditions struct {
	solution
	strength float64 // the mean of the signals in use, in dB-Hz; 0 if unknown
	gst      sentence.Errors
}

// timing is the time of an epoch, by the finest stamp and by each type of sentence.
type timing struct {
	at    stamp
	types [sentence.GLL + 1]struct {
		stated bool
		count  pseudorange.Time
	}
}

func (m *timing) has(t sentence.Type) bool { return t <= sentence.GLL && m.types[t].stated }

// holds reports whether a sentence of this time and type belongs to the epoch.
// One type does not write one time in two ways.
func (m *timing) holds(at stamp, t sentence.Type) bool {
	return m.at.step > 0 && at.same(m.at) && (!m.has(t) || at.count == m.types[t].count)
}

// add takes in one sentence's statement.
func (e *epoch) add(f *sentence.Fix, s *sentence.Sentence, at stamp) {
	e.types[s.Type].stated, e.types[s.Type].count = true, at.count
	if at.step < e.at.step {
		e.at = at
	}
	if f.Quality != sentence.Unstated && !f.Quality.Measured() {
		// One constellation's lack of a fix says nothing of the combined one.
		if f.Quality != sentence.NoFix || constellation(s.Talker()) <= gps {
			e.veto = max(e.veto, f.Quality)
		}
		return
	}
	if !hasPosition(f) {
		return
	}
	if s.Type == sentence.RMC {
		e.motion = s.Motion()
	}
	if fuller := !e.placed || math.IsNaN(e.fix.Altitude) && s.Type <= sentence.GNS; fuller {
		e.fix, e.placed = *f, true
		if f.Quality.Measured() { // GGA and GNS tell RTK from differential
			e.vouch = f.Quality
		}
	} else if !e.vouch.Measured() {
		e.vouch = f.Quality
	}
}

// hasPosition takes 0° N 0° E, to the last digit, for a receiver's blank.
func hasPosition(f *sentence.Fix) bool { return !math.IsNaN(f.Lat) && (f.Lat != 0 || f.Lon != 0) }

// quality returns that of the epoch as a whole. A doubt in any sentence prevails.
func (e *epoch) quality() sentence.Quality {
	switch {
	case e.veto != sentence.Unstated:
		return e.veto
	case !e.placed:
		return sentence.NoFix
	}
	return e.vouch
}

// unusable says why a position is not a measurement: as a cause to count, and
// as the reason why a whole stream gave nothing.
var unusable = [...]struct{ cause, reason string }{
	sentence.Unstated:     {"fix of unknown quality", "the receiver's positions have no known fix quality; set it to send RMC as well"},
	sentence.NoFix:        {"no fix", "the receiver never had a fix; give its antenna a clear view of the sky"},
	sentence.DeadReckoned: {"dead-reckoned fix", "the receiver's positions are dead-reckoned, not measured; give its antenna a clear view of the sky"},
	sentence.Manual:       {"manual fix", "the receiver's position was entered by hand or is held fixed, not measured; take it out of that mode"},
	sentence.Simulated:    {"simulated fix", "the receiver's positions are simulated, not measured; take it out of its simulator or demo mode"},
}
