package rinex

import (
	"cmp"
	"slices"
	"strings"

	"fix99/pseudorange/gnss"
)

// layout says what the columns of a system's records mean.
type layout struct {
	columns []column
	signals []gnss.Signal
}

type column struct {
	kind   byte // 'C' for code, 'L' for phase, 'D' for Doppler, 'S' for strength; 0 if of no use
	signal int
	scale  float64
}

// layout returns that of a system, or nil if the header has none.
func (h *header) layout(system gnss.System) *layout {
	if l := h.layouts[system]; l != nil {
		return l
	}
	list := cmp.Or(h.columns[system], h.columns[0])
	if list == nil {
		return nil
	}
	l := &layout{columns: make([]column, len(list.types))}
	for i, name := range list.types {
		kind, signal := h.meaning(system, name)
		if strings.IndexByte("CLDS", kind) < 0 || h.tap == nil && !system.Uses(signal) {
			continue
		}
		if !slices.Contains(l.signals, signal) {
			l.signals = append(l.signals, signal)
		}
		l.columns[i] = column{kind, slices.Index(l.signals, signal), cmp.Or(list.scales[name], list.scales[""], 1)}
	}
	h.layouts[system] = l
	return l
}

// meaning returns the kind and signal of an observation type.
func (h *header) meaning(system gnss.System, name string) (kind byte, signal gnss.Signal) {
	switch len(name) {
	case 2:
		return oldMeaning(system, name)
	case 3:
		// RINEX 3.02 alone numbers BeiDou's B1I as band 1, which since 3.04 is B1C.
		signal = gnss.Signal{Band: name[1], Mode: name[2]}
		if system == gnss.BeiDou && signal.Band == '1' &&
			(signal.Mode == 'I' || signal.Mode == 'Q' || signal.Mode == 'X' && h.version <= 302) {
			signal.Band = '2'
		}
		return name[0], signal
	default:
		return 0, signal
	}
}

// oldMeaning is meaning for RINEX 2, which names no tracking modes.
func oldMeaning(system gnss.System, name string) (kind byte, signal gnss.Signal) {
	kind, band := name[0], name[1]
	switch {
	case system == gnss.GLONASS && kind == 'P':
		return 'C', gnss.Signal{Band: band, Mode: 'P'}
	case system == gnss.GLONASS && kind != 'C' && band == '2':
		return kind, gnss.Signal{Band: band, Mode: 'P'}
	case system == gnss.GLONASS:
		return kind, gnss.Signal{Band: band, Mode: 'C'}
	case kind == 'P':
		return 'C', gnss.Signal{Band: band, Mode: 'W'}
	case system == gnss.BeiDou && band == '1':
		return kind, gnss.Signal{Band: '2', Mode: 'I'}
	case system == gnss.BeiDou:
		return kind, gnss.Signal{Band: band, Mode: 'I'}
	case band == '1' && system != gnss.Galileo, band == 'A': // A and C are from version 2.12
		return kind, gnss.Signal{Band: '1', Mode: 'C'}
	case band == 'C':
		return kind, gnss.Signal{Band: '2', Mode: 'X'}
	case band == '2' && kind != 'C' && system == gnss.GPS:
		return kind, gnss.Signal{Band: '2', Mode: 'W'}
	default:
		return kind, gnss.Signal{Band: band, Mode: 'X'}
	}
}
