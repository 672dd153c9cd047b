package sim

import (
	"fmt"
	"strings"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// Scenarios returns the named scenes, which the caller may alter.
func Scenarios() []Scene {
	return []Scene{
		paper("paper", "the paper's scene: random sensors in a 100 m cube, σ = 10 m, b = 5 m", func(*Scene) {}),
		paper("off-centre", "the same with the source near a corner, at (90, 20, 10)", func(s *Scene) {
			s.Source = geo.Vec{X: 90, Y: 20, Z: 10}
		}),
		paper("outside", "the source outside the cube, at (150, 50, 50), σ = 1 m", func(s *Scene) {
			s.Source.X, s.Noise.Sigma = 150, 1
		}),
		paper("polled", "six fixed anchors polled one at a time, σ = 1 m", func(s *Scene) {
			s.Anchors, s.PerEpoch, s.Noise.Sigma = cubeAnchors(), 1, 1
			s.Source = geo.Vec{X: 40, Y: 55, Z: 35}
		}),
		paper("per-epoch", "the same anchors heard together, with a clock that is new in each epoch", func(s *Scene) {
			s.Anchors, s.Noise.Sigma, s.Period = cubeAnchors(), 1, 60*time.Millisecond
			s.Source, s.Clock, s.B = geo.Vec{X: 40, Y: 55, Z: 35}, pseudorange.ClockPerEpoch, 1000
		}),
		room("uwb", "a tag in a room of eight UWB anchors with standing biases and 2% outliers", func(s *Scene) {
			s.Noise = Noise{Sigma: 0.05, AnchorBias: 0.1, Wild: 0.02, WildSize: 10}
		}),
		acoustic(),
		room("moving", "a tag in that room that rests and walks in turn", func(s *Scene) {
			s.Noise.Sigma, s.Noise.AnchorBias = 0.05, 0.05
			s.Path = []Leg{
				{Rest: 15 * time.Second, To: geo.Vec{X: 9.5, Y: 2, Z: 1.2}, Travel: 8 * time.Second},
				{To: geo.Vec{X: 9, Y: 6.5, Z: 1.2}, Travel: 6 * time.Second},
				{Rest: 15 * time.Second, To: geo.Vec{X: 3, Y: 6, Z: 1.2}, Travel: 8 * time.Second},
				{To: s.Source, Travel: 4 * time.Second},
			}
		}),
		gps(), rover(), baseStation(),
		room("room", "the room with Gaussian noise of 0.1 m and no other error", func(*Scene) {}),
		room("wild", "the room with 10% wild values of up to 30 m", func(s *Scene) {
			s.Noise.Wild, s.Noise.WildSize = 0.1, 30
		}),
		room("student", "the room with Student-t noise of 3 degrees of freedom", func(s *Scene) { s.Noise.Dof = 3 }),
		room("bad-anchor", "the room with anchor A1 reading 2 m too long", func(s *Scene) { s.Noise.BadAnchor = 2 }),
		room("biased", "the room with standing anchor biases of 0.15 m", func(s *Scene) {
			s.Noise.AnchorBias = pseudorange.AnchorBias
		}),
		room("correlated", "the room with AR(1) noise of 0.9 an epoch", func(s *Scene) { s.Noise.Correlation = 0.9 }),
		room("ceiling", "the room with all anchors on the ceiling", func(s *Scene) {
			for i := range s.Anchors {
				s.Anchors[i].Z = 3
			}
		}),
	}
}

// Named returns one of the [Scenarios].
func Named(name string) (Scene, error) {
	var names []string
	for _, s := range Scenarios() {
		if s.Name == name {
			return s, nil
		}
		names = append(names, s.Name)
	}
	return Scene{}, fmt.Errorf("there is no scenario %q; choose from %s", name, strings.Join(names, ", "))
}

// paper varies the scene of the paper's section on online source localization.
func paper(name, about string, vary func(*Scene)) Scene {
	s := Scene{
		Name: name, About: about,
		Source: geo.Vec{X: 50, Y: 50, Z: 50}, Field: geo.Vec{X: 100, Y: 100, Z: 100},
		Period: 10 * time.Millisecond, N: 60_000,
		Clock: pseudorange.ClockConstant, B: 5,
		Noise: Noise{Sigma: 10},
	}
	vary(&s)
	return s
}

func cubeAnchors() []geo.Vec {
	return []geo.Vec{{}, {X: 100, Z: 100}, {X: 100, Y: 100}, {Y: 100, Z: 100}, {X: 100, Z: 10}, {Y: 100, Z: 20}}
}

// room varies a 12 × 8 × 3 m room with anchors high and low around its walls.
func room(name, about string, vary func(*Scene)) Scene {
	s := Scene{
		Name: name, About: about,
		Source: geo.Vec{X: 4.2, Y: 3.1, Z: 1.2},
		Anchors: []geo.Vec{
			{Z: 3}, {X: 6, Z: 0.2}, {X: 12, Z: 3}, {X: 12, Y: 4, Z: 0.2},
			{X: 12, Y: 8, Z: 3}, {X: 6, Y: 8, Z: 0.2}, {Y: 8, Z: 3}, {Y: 4, Z: 0.2},
		},
		Period: 100 * time.Millisecond, N: 16_000,
		Clock: pseudorange.ClockNone,
		Noise: Noise{Sigma: 0.1},
	}
	vary(&s)
	return s
}

func acoustic() Scene {
	return Scene{
		Name: "acoustic", About: "times at which a sound reaches six microphones in a field, at 343 m/s",
		Frame:   pseudorange.Plane,
		Source:  geo.Vec{X: 130, Y: 85},
		Anchors: []geo.Vec{{}, {X: 160, Y: -20}, {X: 310, Y: 30}, {X: 290, Y: 220}, {X: 140, Y: 260}, {X: -20, Y: 190}},
		Period:  time.Second, N: 3_600,
		Clock: pseudorange.ClockPerEpoch, B: 100, WaveSpeed: 343,
		Noise: Noise{Sigma: 0.7, AnchorBias: 0.1},
	}
}
