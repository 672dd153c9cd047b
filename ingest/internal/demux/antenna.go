package demux

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// A stream's first observations wait for their ephemerides, which would
// otherwise cost a short log half its data.
const (
	// settling is how long they wait for all of them: every satellite repeats
	// its own within 30 s.
	settling = 40 * time.Second
	// scraping is how long they wait for more than a bare few, whose geometry
	// can put the start hundreds of metres out.
	scraping = 3 * time.Minute
	// introduction is how long those of a log wait for RTCM to describe their
	// station, which most do every 10 to 30 s.
	introduction = time.Minute
	// maxBacklog and maxSignals bound the wait for those few.
	maxBacklog, maxSignals = 10 * time.Minute, 50_000
)

// antennas holds the sources of a stream's raw observations.
type antennas struct {
	stream *wire.Stream
	// own takes the epochs of a receiver's own protocol, and relayed those of any other.
	own, relayed *wire.Stream
	displaced    bool     // epochs of another protocol have been passed on
	protocol     protocol // of them all
	all          []*antenna
}

// antenna is one source of raw observations.
type antenna struct {
	station  int
	receiver *receiver.Receiver
	backlog  []gnss.Observations
	signals  int // in the backlog
	flowing  bool
}

// take passes on an epoch if its protocol is the one in use. A receiver that
// speaks two gives the same ranges twice, and RTCM logged beside a rover's own
// ranges is of another antenna. So the preferred protocol alone is used, however
// late it begins.
func (as *antennas) take(p protocol, station int, o *gnss.Observations) {
	if len(as.all) > 0 && p != as.protocol {
		if p > as.protocol {
			as.stream.Ignore(protocols[p].short+" range beside "+protocols[as.protocol].short, len(o.Signals))
			return
		}
		as.displaced = slices.ContainsFunc(as.all, func(a *antenna) bool { return a.flowing })
		as.all = nil
	}
	as.protocol = p
	as.observe(as.antenna(station), o)
}

// antenna returns that of a station, which may be new.
func (as *antennas) antenna(station int) *antenna {
	if i := slices.IndexFunc(as.all, func(a *antenna) bool { return a.station == station }); i >= 0 {
		return as.all[i]
	}
	entry, number := &protocols[as.protocol], "station "+strconv.Itoa(station)
	source := as.stream.Source
	if len(as.all) > 0 {
		source = strings.TrimSpace(source + " " + number)
	}
	a := &antenna{station: station}
	if entry.native {
		a.receiver = receiver.New(as.own, source, entry.remedy)
	} else {
		a.receiver = receiver.New(as.relayed, source, entry.remedy)
		a.receiver.SetStation(number)
	}
	if as.displaced {
		a.receiver.Restart()
	}
	as.all = append(as.all, a)
	return a
}

func (as *antennas) observe(a *antenna, o *gnss.Observations) {
	entry := &protocols[as.protocol]
	if a.flowing {
		a.receiver.Observe(o)
		return
	}
	a.backlog = append(a.backlog, gnss.Observations{Time: o.Time, Signals: slices.Clone(o.Signals), Station: o.Station})
	a.signals += 1 + len(o.Signals)
	waited := o.Time.Sub(a.backlog[0].Time).Abs()
	switch known, tracked := as.ephemerides(o); {
	case a.signals >= maxSignals, as.stream.Base && as.stream.Live:
		a.release()
	case !entry.native && as.stream.Based && !as.stream.Live && waited < introduction && !described(&o.Station):
	case !entry.native && waited < trial: // the stream may turn out to be a rover's
	case ready(known, tracked, waited):
		a.release()
	case as.stream.Live && waited >= patience:
		as.stream.Notice("too few satellites have an ephemeris yet; if this lasts, " + entry.remedy + ", or add a RINEX navigation file")
	}
}

func described(s *gnss.Station) bool { return s.Antenna != "" && s.Marker != geo.Vec{} }

// ready reports whether the wait is over, when so many of the tracked
// satellites have a known ephemeris.
func ready(known, tracked int, waited time.Duration) bool {
	switch {
	case known < enoughRanges:
		return waited >= maxBacklog
	case known == enoughRanges:
	case 10*known >= 9*tracked:
		return true
	case known >= 2*enoughRanges, 3*known >= 2*tracked:
		return waited >= settling
	}
	return waited >= scraping
}

// ephemerides counts the satellites in o that have one, and those that are wanted.
func (as *antennas) ephemerides(o *gnss.Observations) (known, tracked int) {
	navigation := receiver.Navigation(as.stream)
	systems, _ := gnss.ParseSystems(as.stream.Systems) // checked when the run was opened
	for i, signal := range o.Signals {
		system := signal.Satellite.System
		wanted := slices.Contains(systems, system) || len(systems) == 0 && system.Supported()
		same := func(earlier gnss.Observation) bool { return earlier.Satellite == signal.Satellite }
		if wanted && !slices.ContainsFunc(o.Signals[:i], same) {
			if tracked++; navigation.Ephemeris(signal.Satellite, o.Time) != nil {
				known++
			}
		}
	}
	return known, tracked
}

func (a *antenna) release() {
	for i := range a.backlog {
		a.backlog[i].Station = a.backlog[len(a.backlog)-1].Station // which may be told late
		a.receiver.Observe(&a.backlog[i])
	}
	a.backlog, a.flowing = nil, true
}

// gap releases what can be used, since no more ephemerides may come.
func (as *antennas) gap() {
	for _, a := range as.all {
		if n := len(a.backlog); n > 0 {
			if known, _ := as.ephemerides(&a.backlog[n-1]); known >= enoughRanges {
				a.release()
			}
		}
	}
}

// end releases all, and says why it gave no measurement.
func (as *antennas) end() (err error) {
	for _, a := range as.all {
		a.release()
		err = cmp.Or(err, a.receiver.End())
	}
	return err
}
