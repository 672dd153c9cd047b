package truth

import (
	"context"
	"errors"
	"fmt"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/pseudorange"
)

// maxPoints bounds the memory of a track, as package ingest does that of a table.
const maxPoints = 4_000_000

var errTable = errors.New("it is a table of positions")

// loadInput makes the track from anything that a run reads: a receiver's own fixes as
// they are, and from measurements the estimate at each epoch. It returns errTable for
// a table of fixes, in which no row is to be doubted, unless it is told to take one.
func (t *Table) loadInput(ctx context.Context, o ingest.Options, takeTable bool) error {
	reader, err := ingest.OpenContext(ctx, t.Files, o)
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }() // nothing is written
	t.bySource = map[string][]point{}
	in := inputTrack{table: t, localizers: map[string]*estimator.Localizer{}}
	err = reader.Run(ctx, ingest.Handler{Epoch: func(e *pseudorange.Epoch) error {
		if in.points == 0 && !takeTable && e.Kind == pseudorange.Fixes && isTable(reader) {
			return errTable
		}
		return in.add(e)
	}})
	switch {
	case err != nil && !takeTable && isTable(reader):
		return errTable
	case err != nil || ctx.Err() != nil:
		return errors.Join(err, ctx.Err())
	case in.points == 0:
		return fmt.Errorf("%s gives no position to compare with", t.Name)
	}
	// Another receiver has another name, so one alone is the truth of any source.
	if points := t.pointsOf(""); in.receiver && points != nil {
		t.bySource = map[string][]point{"": points}
	}
	return t.finish(&ingest.Track{Timed: true, Earth: in.earth})
}

// isTable reports whether the only input is a table, or of no known format.
func isTable(reader *ingest.Reader) bool {
	inputs := reader.Status().Inputs
	return len(inputs) == 1 && (inputs[0].Format == "" || inputs[0].Format == "table")
}

// inputTrack turns epochs into a table's points.
type inputTrack struct {
	table           *Table
	localizers      map[string]*estimator.Localizer
	points          int
	earth, receiver bool
}

func (in *inputTrack) add(e *pseudorange.Epoch) error {
	if len(e.Measurements) == 0 {
		return nil
	}
	if e.Supersedes {
		delete(in.table.bySource, e.Source)
	}
	p := point{Time: e.Time, Position: e.Near, flat: !hasSureHeight(e)}
	if e.Kind != pseudorange.Fixes {
		estimate := in.estimate(e)
		if estimate == nil || !estimate.Axes[0].Bounded() || !estimate.Axes[1].Bounded() {
			return nil
		}
		p.Position, p.flat = estimate.Position, e.Frame == pseudorange.Plane || !estimate.Axes[2].Bounded()
	}
	if in.points++; in.points > maxPoints {
		return fmt.Errorf("%s is over the limit of %d positions; keep those of this run", in.table.Name, maxPoints)
	}
	in.earth, in.receiver = e.Frame == pseudorange.Earth, e.Kind > pseudorange.Anchors
	in.table.addPoint(e.Source, p)
	return nil
}

func (in *inputTrack) estimate(e *pseudorange.Epoch) *estimator.Estimate {
	l := in.localizers[e.Source]
	if l == nil {
		l, _ = estimator.New(estimator.Config{}) // the defaults are valid
		in.localizers[e.Source] = l
	}
	if _, err := l.Add(e); err != nil {
		return nil
	}
	return l.Snapshot().Estimate
}

// hasSureHeight reports whether a fix has a height, and above a known surface. One
// that may be above either has a standing error beyond the fix's whole σ.
func hasSureHeight(e *pseudorange.Epoch) bool {
	const doubtful = 1.5
	return len(e.Measurements) == 3 && e.Errors.Floor.Z < doubtful*e.Measurements[2].Sigma
}
