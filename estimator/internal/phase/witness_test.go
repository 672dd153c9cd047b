package phase

import "testing"

func TestAStepThatALossOfLockHides(t *testing.T) {
	for _, metres := range []float64{0, 0.5} {
		s, survey := newStation(6), New(Options{Runs: 6})
		s.feed(survey, 100)
		before := survey.Estimate(0.99)
		s.offset.X += metres
		moved := false
		for n := 0; n < 100 && !moved; n++ {
			now, c := s.next()
			for i := range c.Paths {
				c.Paths[i].Signals[0].Arc++
			}
			moved = survey.Add(now, c)
		}
		switch after := survey.Estimate(0.99); {
		case moved != (metres > 0):
			t.Errorf("after a step of %v m, moved is %v", metres, moved)
		case moved && after.Position != before.Position:
			t.Errorf("the place that was left is %v, and was %v", after.Position, before.Position)
		case !moved && (survey.witness != nil || !narrower(after, before)):
			t.Errorf("at rest, the half-width went from %v to %v", before.Widest().HalfWidth, after.Widest().HalfWidth)
		}
	}
}
