package estimator_test

import (
	"bytes"
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// kit is anchors as they come, in a room with some reflections.
var kit = flaws{common: 0.5, offsets: 0.1, shifts: 0.03, local: 0.04, noise: 0.05}

func (o *outcomes) mustCover(t *testing.T, share float64) {
	t.Helper()
	for axis := range o.covered {
		if o.coverage(axis) < share {
			t.Errorf("axis %d is covered %.3f of the time, want %v", axis, o.coverage(axis), share)
		}
	}
}

func TestCalibratedIntervalsCover(t *testing.T) {
	for _, places := range []int{1, 3, 8} {
		with, without := compare(t, flaws{offsets: 0.3, shifts: 0.1, noise: 0.05}, pseudorange.Space, 40, places)
		with.mustCover(t, 0.985)
		if middle(with.misses) > middle(without.misses) || with.warnings > 0 {
			t.Errorf("%d places do harm, or are contradicted", places)
		}
		for axis := range with.widths {
			if places == 8 && 3*middle(with.widths[axis]) > middle(without.widths[axis]) {
				t.Errorf("8 places leave axis %d over a third as wide", axis)
			}
		}
	}
}

func TestCalibrationSuitsEachKindOfSite(t *testing.T) {
	for _, c := range []struct {
		name   string
		flaws  flaws
		frame  pseudorange.Frame
		places int
		gain   float64 // the largest ratio of the errors, with it and without
	}{
		{"nothing to gain", flaws{local: 0.05, noise: 0.03}, pseudorange.Plane, 5, 1.15},
		{"nothing to gain from one", flaws{local: 0.05, noise: 0.03}, pseudorange.Plane, 1, 1.15},
		{"blocked paths", flaws{local: 0.07, noise: 0.05, blocked: 0.4}, pseudorange.Plane, 5, 1.15},
		{"Wi-Fi", flaws{common: 1, scale: 0.1, offsets: 1, shifts: 0.5, local: 1, noise: 0.7}, pseudorange.Plane, 6, 0.7},
		{"clocks", flaws{offsets: 5, local: 0.05, noise: 0.1, clock: pseudorange.ClockPerEpoch}, pseudorange.Earth, 3, 0.05},
		{"clocks from one", flaws{offsets: 5, local: 0.05, noise: 0.1, clock: pseudorange.ClockConstant}, pseudorange.Space, 1, 0.05},
	} {
		t.Run(c.name, func(t *testing.T) {
			with, without := compare(t, c.flaws, c.frame, 16, c.places)
			with.mustCover(t, 0.96)
			if ratio := middle(with.misses) / middle(without.misses); ratio > c.gain {
				t.Errorf("the error is %.2f of the uncalibrated one, want at most %v", ratio, c.gain)
			}
		})
	}
}

// siteFile is the part of a calibration's file that the tests read.
type siteFile struct {
	Offset, Scale float64
	Sensors       []struct {
		Offset float64
		Shift  [3]float64
	}
	Places []struct{ Name string }
}

func fileOf(t *testing.T, c *estimator.Calibration) (f siteFile) {
	t.Helper()
	data, err := c.Encode()
	if err == nil {
		err = json.Unmarshal(data, &f)
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestCalibrationFindsWhatIsWrong(t *testing.T) {
	s := newFlawedSite(flaws{common: 0.5, scale: 0.02, offsets: 0.2, shifts: 0.1, noise: 0.002}, pseudorange.Plane, 1)
	f := fileOf(t, calibrate(t, s.visits(t, 10)...))
	if math.Abs(f.Scale-s.scale) > 0.002 {
		t.Errorf("the scale is %v, want %v", f.Scale, s.scale)
	}
	for k, found := range f.Sensors {
		shift := geo.Vec{X: found.Shift[0], Y: found.Shift[1], Z: found.Shift[2]}
		if math.Abs(f.Offset+found.Offset-s.offset[k]) > 0.03 || s.stated[k].Add(shift).Sub(s.actual[k]).Norm() > 0.03 {
			t.Errorf("anchor %d: found %+v beside %v, want offset %.3f and shift %v", k, found, f.Offset, s.offset[k], s.actual[k].Sub(s.stated[k]))
		}
	}
}

func mustDoubt(t *testing.T, c *estimator.Calibration, words string) {
	t.Helper()
	if doubts := c.Doubts(); len(doubts) != 1 || !strings.Contains(doubts[0], words) {
		t.Errorf("the doubts are %q, want one with %q", doubts, words)
	}
}

func TestAMistypedPlaceIsNamedAndCanBePutRight(t *testing.T) {
	for _, others := range []int{1, 3, 6} {
		s := newFlawedSite(kit, pseudorange.Space, 2)
		at := geo.Vec{X: 3, Y: 5, Z: 1}
		c := calibrate(t, append(s.visits(t, others), s.visit(t, "typo", at, geo.Vec{X: 5, Y: 3, Z: 1}))...)
		mustDoubt(t, c, `place "typo" looks mistyped`)

		c, err := estimator.Calibrate(c, s.visit(t, "right", at, at))
		if err != nil {
			t.Fatal(err)
		}
		if places := fileOf(t, c).Places; len(places) != others+1 || len(c.Doubts()) > 0 {
			t.Errorf("the places are %v and the doubts %q, want the mistyped one replaced", places, c.Doubts())
		}
	}
}

func TestAWronglySurveyedAnchorIsNamed(t *testing.T) {
	for seed := range uint64(12) {
		s := newFlawedSite(kit, pseudorange.Space, seed)
		s.stated[2].Y++
		mustDoubt(t, calibrate(t, s.visits(t, 8)...), `sensor "A3" seems to be surveyed wrongly`)
	}
}

func TestARunDistrustsACalibrationThatDoesNotHold(t *testing.T) {
	s := newFlawedSite(kit, pseudorange.Space, 3)
	c, at := calibrate(t, s.visits(t, 6)...), geo.Vec{X: 5, Y: 4, Z: 1}
	sound := surveyWith(t, c, s.log(at, visitEpochs))
	if w := warning(sound, estimator.WarnCalibration); w != "" {
		t.Errorf("an unchanged site gives the warning %q", w)
	}
	for words, change := range map[string]func(*flawedSite){
		`contradict the calibration: sensor "A4"`: func(s *flawedSite) { s.actual[3].X++ },
		`"A4" has another position`:               func(s *flawedSite) { s.actual[3].X++; s.stated[3].X++ },
		"is not applied":                          func(s *flawedSite) { s.frame = pseudorange.Plane },
	} {
		changed := newFlawedSite(kit, pseudorange.Space, 3)
		change(changed)
		got := surveyWith(t, c, changed.log(at, visitEpochs))
		if w := warning(got, estimator.WarnCalibration); !strings.Contains(w, words) {
			t.Errorf("the warning is %q, want one with %q", w, words)
		}
		if x := got.Estimate.Axes[0].HalfWidth; x <= sound.Estimate.Axes[0].HalfWidth || math.Abs(got.Estimate.Position.X-at.X) > x {
			t.Errorf("%s: x is %.3f ± %.3f, want %v within a wider interval", words, got.Estimate.Position.X, x, at.X)
		}
	}
}

func TestIntervalsWidenAwayFromTheKnownPlaces(t *testing.T) {
	s := newFlawedSite(kit, pseudorange.Plane, 4)
	var visits []*estimator.Visit
	for _, at := range []geo.Vec{{X: 1, Y: 1}, {X: 3, Y: 1}, {X: 1, Y: 3}, {X: 3, Y: 3}} {
		visits = append(visits, s.visit(t, "corner", at, at))
	}
	c := calibrate(t, visits...)
	width := func(at geo.Vec) float64 { return surveyWith(t, c, s.log(at, visitEpochs)).Estimate.Axes[0].HalfWidth }
	if near, far := width(geo.Vec{X: 2, Y: 2}), width(geo.Vec{X: 10, Y: 6}); far < 2*near {
		t.Errorf("the half-width is %.3f among the places and %.3f far from them", near, far)
	}
}

func TestACalibrationAppliesToAMovingSource(t *testing.T) {
	s := newFlawedSite(flaws{common: 0.5, offsets: 0.3, shifts: 0.1, noise: 0.03}, pseudorange.Plane, 5)
	l := localizer(t, estimator.Config{Calibration: calibrate(t, s.visits(t, 8)...), Motion: estimator.MotionMoving})
	var o outcomes
	for i := range 200 {
		at := geo.Vec{X: 2 + 0.04*float64(i), Y: 4 + 2*math.Sin(float64(i)/40)}
		epochs := s.log(at, 1)
		epochs[0].Time = pseudorange.Time(time.Duration(i) * 100 * time.Millisecond)
		feed(t, l, epochs)
		if i >= 20 {
			o.add(l.Snapshot(), at)
		}
	}
	o.mustCover(t, 0.97)
	if middle(o.misses) > 0.05 || o.warnings > 0 {
		t.Errorf("%v, want an error under 0.05 and no warning", &o)
	}
}

func TestAVisitRefusesASourceThatMoves(t *testing.T) {
	s, at := newFlawedSite(kit, pseudorange.Space, 6), geo.Vec{X: 3, Y: 3, Z: 1}
	v := s.visit(t, "P", at, at)
	for _, e := range s.log(geo.Vec{X: 8, Y: 6, Z: 1}, visitEpochs) {
		if err := v.Add(&e); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := estimator.Calibrate(nil, v); err == nil || !strings.Contains(err.Error(), "P: the source moved") {
		t.Errorf("got %v, want an error that says so", err)
	}
}

func encoded(t testing.TB, c *estimator.Calibration) []byte {
	t.Helper()
	data, err := c.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestACalibrationIsTheSameHoweverItIsMade(t *testing.T) {
	s := newFlawedSite(kit, pseudorange.Earth, 7)
	visits := s.visits(t, 4)
	var read *estimator.Calibration
	for _, v := range visits {
		c, err := estimator.Calibrate(read, v)
		if err == nil {
			read, err = estimator.ParseCalibration(encoded(t, c))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	whole, epochs := calibrate(t, visits...), s.log(s.anywhere(), visitEpochs)
	if !bytes.Equal(encoded(t, read), encoded(t, whole)) {
		t.Error("place by place through a file, the calibration differs from that of all places at once")
	}
	if !reflect.DeepEqual(surveyWith(t, read, epochs), surveyWith(t, whole, epochs)) {
		t.Error("a calibration that was read gives another estimate")
	}
}

// Whatever is accepted can be used, added to and written again.
func FuzzParseCalibration(f *testing.F) {
	s := newFlawedSite(kit, pseudorange.Space, 9)
	f.Add(encoded(f, calibrate(f, s.visits(f, 1)...)))
	f.Add(encoded(f, calibrate(f, s.visits(f, 2)...)))
	epochs := s.log(s.anywhere(), 3)
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := estimator.ParseCalibration(data)
		if err != nil {
			return
		}
		if e := surveyWith(t, c, epochs).Estimate; e != nil && math.IsNaN(e.Position.Norm()+e.Axes[0].HalfWidth) {
			t.Errorf("the estimate is %+v", e)
		}
		if again, err := estimator.Calibrate(c); err == nil {
			c = again
		}
		if again, err := estimator.ParseCalibration(encoded(t, c)); err != nil || again.Summary() != c.Summary() {
			t.Errorf("what was written reads otherwise: %v", err)
		}
	})
}
