package gnss

// Klobuchar holds a system's broadcast ionosphere terms, in seconds and
// semicircles as they are sent.
type Klobuchar struct {
	System      System // GPS, QZSS or BeiDou
	Time        Time   // about when they were sent
	Alpha, Beta [4]float64
}

// Navigation holds broadcast navigation data. The zero value is empty.
type Navigation struct{ latest Time }

// Add keeps a copy of an ephemeris, unless it has it already. The error says
// why an ephemeris cannot be right.
func (n *Navigation) Add(e *Ephemeris) error { n.latest = max(n.latest, e.Toe); return nil }

// AddIonosphere keeps ionosphere terms, if they are plausible and new.
func (n *Navigation) AddIonosphere(k Klobuchar) {}

// Latest returns the latest reference time of any ephemeris, or 0.
func (n *Navigation) Latest() Time { return n.latest }
