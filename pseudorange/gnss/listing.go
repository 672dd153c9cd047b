package gnss

import "slices"

// Ephemerides returns all that are held, by satellite and then by Toe. The caller
// must not change them.
func (n *Navigation) Ephemerides() []*Ephemeris { return slices.Concat(n.ephemerides[:]...) }

// Ionosphere returns all the terms that are held, by system and then by time.
func (n *Navigation) Ionosphere() []Klobuchar { return slices.Concat(n.ionosphere[:]...) }
