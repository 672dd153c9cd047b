package tui

import (
	"fmt"
	"math"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/history"
	"fix99/pseudorange"
)

// The frames here are made up, so that tuning the estimator moves no golden file.

var morning = time.Date(2026, 1, 5, 10, 0, 0, 0, time.UTC)

// tilted stands in for the estimator's region: an ellipse a little wider than
// the intervals, with a correlation of 0.4.
func tilted(e *estimator.Estimate, i, j int) (outline [][2]float64) {
	if !e.Axes[i].Bounded() || !e.Axes[j].Bounded() {
		return nil
	}
	for k := range 65 {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / 64)
		outline = append(outline, [2]float64{1.3 * e.Axes[i].HalfWidth * cos, 1.3 * e.Axes[j].HalfWidth * (0.4*cos + 0.9165*sin)})
	}
	return outline
}

func interval(noise, bias float64) estimator.Interval {
	return estimator.Interval{HalfWidth: math.Hypot(noise, bias), Noise: noise, Bias: bias}
}

// atLevels scales an estimate as Student's t with five degrees of freedom does.
func atLevels(e *estimator.Estimate) (at Levels) {
	for i, t := range [...]float64{2.571, 4.032, 6.869} {
		scaled, k := *e, t/4.032
		for _, a := range []*estimator.Interval{&scaled.Axes[0], &scaled.Axes[1], &scaled.Axes[2], &scaled.BInterval} {
			*a = estimator.Interval{HalfWidth: k * a.HalfWidth, Noise: k * a.Noise, Bias: k * a.Bias}
		}
		at[i] = &scaled
	}
	return at
}

// converge gives a frame the history of an estimate whose noise shrank as 1/√n,
// the runs about it, and its other levels.
func converge(f Frame) Frame {
	const epochs = 300
	s := f.Snapshot
	last := *s.Estimate
	local := s.Frame.At(last.Position)
	var samples []Sample
	for n := 1; n <= epochs; n++ {
		e, k := last, math.Sqrt(epochs/float64(n))
		var wander [3]float64
		for i, a := range last.Axes {
			if a.Bounded() {
				e.Axes[i] = interval(k*a.Noise, a.Bias)
				e.Axes[i].HalfWidth = max(e.Axes[i].HalfWidth, a.HalfWidth)
				wander[i] = 0.6 * (k - 1) * a.Noise * math.Sin(3*math.Log(float64(n))+2*float64(i))
			}
		}
		e.Position = local.Global(geo.Vec{X: wander[0], Y: wander[1], Z: wander[2]})
		e.B, e.BInterval = last.B+wander[0], interval(k*last.BInterval.Noise, last.BInterval.Bias)
		s.Estimate, s.Time = &e, s.Start.Add(f.Snapshot.Time.Sub(s.Start)/epochs*time.Duration(n))
		samples = append(samples, Sample(history.SampleOf(n, &s, history.Levels(atLevels(&e)))))
	}
	for k := range 6 {
		sin, cos := math.Sincos(float64(k) + 0.3)
		noise := func(i int) float64 { return min(last.Axes[i].Noise, 1) }
		f.Snapshot.Estimate.Runs = append(f.Snapshot.Estimate.Runs, local.Global(geo.Vec{X: cos * noise(0), Y: sin * noise(1), Z: cos * sin * noise(2)}))
	}
	f.History, f.Levels = samples, atLevels(f.Snapshot.Estimate)
	return f
}

// placedAt is an estimate with one half-width on every axis.
func placedAt(p geo.Vec, halfWidth float64) *estimator.Estimate {
	in := interval(halfWidth, 0)
	return &estimator.Estimate{Position: p, Axes: [3]estimator.Interval{in, in, in}}
}

// hall is the room with so many tags, named from UWB_01 on. Each fifth is stale.
func hall(tags int) Frame {
	f := static()
	f.Snapshot.Source, f.Sources = "UWB_01", f.Sources[:1]
	f.Sources[0].Name = f.Snapshot.Source
	for n := 2; n <= tags; n++ {
		k := float64(n)
		s := Source{Name: fmt.Sprintf("UWB_%02d", n), State: estimator.Static, N: 900 * n, HalfWidth: 0.2 + 0.1*float64(n%4)}
		s.Estimate = placedAt(geo.Vec{X: 10 * math.Mod(0.7549*k, 1), Y: 8 * math.Mod(0.5698*k, 1), Z: 1}, s.HalfWidth)
		if n%5 == 0 {
			s.State, s.Age = estimator.Stale, time.Duration(14*n)*time.Second
		}
		f.Sources = append(f.Sources, s)
	}
	return f
}

// mixed is sources in three frames, and one far round the Earth.
func mixed() Frame {
	f := station()
	f.Snapshot.Source = "roof"
	site := pseudorange.Earth.At(f.Snapshot.Estimate.Position)
	source := func(name string, frame pseudorange.Frame, datum string, p geo.Vec) Source {
		return Source{Name: name, State: estimator.Static, N: 720, HalfWidth: 1.5, Estimate: placedAt(p, 1.5), Frame: frame, Datum: datum}
	}
	f.Sources = []Source{
		source("roof", pseudorange.Earth, "WGS 84 (ITRF at the date of observation)", site.Origin),
		source("mast", pseudorange.Earth, "WGS84", site.Global(geo.Vec{X: 20, Y: 5})),
		source("rover", pseudorange.Earth, "RTK base's", site.Global(geo.Vec{X: 10})),
		source("antipode", pseudorange.Earth, "WGS84", site.Origin.Scale(-1)),
		source("cart", pseudorange.Space, "", geo.Vec{X: 3, Y: 4}),
	}
	return f
}

// room is a tag among eight anchors, one of them blocked, in a replay.
func room() Frame {
	f := Frame{
		Snapshot: estimator.Snapshot{
			Source: "tag1", State: estimator.Static, Confidence: 0.99, Clock: pseudorange.ClockConstant,
			Start: pseudorange.TimeOf(morning), Time: pseudorange.TimeOf(morning.Add(150 * time.Second)), Dated: true,
			N: 12000, Rejected: 12,
			Estimate: &estimator.Estimate{
				Position: geo.Vec{X: 3.14159, Y: 2.71828, Z: 1.20412}, B: 5.0312,
				Axes:      [3]estimator.Interval{interval(0.021, 0.012), interval(0.017, 0.011), interval(0.09, 0.08)},
				BInterval: interval(0.03, 0.04),
			},
		},
		Truth: &geo.Vec{X: 3.15, Y: 2.71, Z: 1.25},
		Sources: []Source{
			{Name: "tag1", State: estimator.Static, N: 12000, HalfWidth: 0.12},
			{Name: "forklift", State: estimator.Moving, N: 8400, HalfWidth: 0.71, Estimate: placedAt(geo.Vec{X: 7.5, Y: 5.25, Z: 0.8}, 0.71)},
			{Name: "倉庫\x1b[2J", State: estimator.Acquiring, N: 3, Age: 2 * time.Second},
		},
		Inputs: []Input{{Name: "room.csv", Format: "table", Health: Flowing, Rate: 136, Bytes: 912345, Measurements: 20403, Skipped: 2}},
		Events: []Event{
			{morning, "room.csv: reading a table of pseudoranges", false, 0},
			{morning.Add(time.Second), "tag1: first fix", false, 0},
			{morning.Add(9 * time.Second), `room.csv:1204: range "n/a" is not a number; the row is skipped`, true, 0},
		},
		Replay: &Replay{Position: 150 * time.Second, Length: 10 * time.Minute, Progress: 0.25, Speed: 1},
	}
	f.Sources[0].Estimate = f.Snapshot.Estimate
	for i, p := range []geo.Vec{{}, {X: 5, Z: 2.5}, {X: 10}, {X: 10, Y: 4, Z: 2.5}, {X: 10, Y: 8}, {X: 5, Y: 8, Z: 2.5}, {Y: 8}, {Y: 4, Z: 2.5}} {
		k := float64(i)
		f.Snapshot.Sensors = append(f.Snapshot.Sensors, estimator.Sensor{
			Name: fmt.Sprint("A", i+1), Position: p, N: 1500, Rate: 10,
			Residual: 0.05 * math.Sin(2*k), Bias: 0.03 * math.Cos(3*k), Scatter: 0.03 + 0.002*k,
		})
	}
	return f
}

func static() Frame { return converge(room()) }

// live is the room heard over UDP, and recorded.
func live() Frame {
	f := room()
	f.Replay, f.Truth, f.Sources = nil, nil, f.Sources[:1]
	f.Inputs[0].Name, f.Inputs[0].Dropped, f.Events = "udp://:5005", 17, f.Events[1:2]
	f.Recording = Recording{Path: "survey.rec", Bytes: 1234567}
	f.Snapshot.Clock = pseudorange.ClockNone
	return f
}

func faulty() Frame {
	f := live()
	s := &f.Snapshot
	s.Goal = &estimator.Goal{HalfWidth: 0.1, Progress: 0.62, Remaining: 95 * time.Second}
	s.Sensors[4].Bias, s.Sensors[4].Residual, s.Sensors[4].SetAside = 2.04, 2.11, true
	s.Sensors[4].Fault = "reads 2.0 m longer than the other sensors allow"
	s.Sensors[1].Name, s.Sensors[2].Name = "東の壁\x1b]0;x\a", "Café\u202e\n"
	s.Warnings = []estimator.Warning{
		{Code: estimator.WarnSensor, Message: "sensor A5 reads 2.0 m longer than the other sensors allow and is set aside; check its position and its line of sight"},
		{Code: estimator.WarnTimeBackwards, Message: "time ran backwards 3 times; sort the rows by time, or check that all senders share one clock"},
	}
	return converge(f)
}

func ambiguous() Frame {
	f := live()
	s := &f.Snapshot
	for i := range s.Sensors {
		s.Sensors[i].Position.Z = 2.5
	}
	s.State, s.Estimate.Axes[2].HalfWidth = estimator.Ambiguous, 2.7
	s.Estimate.Candidates = []geo.Vec{s.Estimate.Position, {X: 3.14159, Y: 2.71828, Z: 3.79588}}
	s.Warnings = []estimator.Warning{{
		Code:    estimator.WarnMirror,
		Message: "the sensors lie in one plane, so two places fit the data; give --height, or --side above or below",
	}}
	return converge(f)
}

func unbounded() Frame {
	f := live()
	f.Snapshot.Estimate.Axes[1] = interval(math.Inf(1), 0)
	f.Snapshot.Estimate.Axes[2] = estimator.Interval{} // a known height
	f.Snapshot.Goal = &estimator.Goal{HalfWidth: 0.01, Unreachable: true}
	return converge(f)
}

// moving is a two-dimensional track.
func moving() Frame {
	f := live()
	s := &f.Snapshot
	s.State, s.Frame = estimator.Moving, pseudorange.Plane
	end := s.Time
	var samples []Sample
	for n := range 200 {
		turn := float64(n) / 40
		s.Time = s.Start.Add(end.Sub(s.Start) / 199 * time.Duration(n))
		s.Estimate = &estimator.Estimate{
			Position: geo.Vec{X: 5 + 3.5*math.Cos(turn), Y: 4 + 2.5*math.Sin(2*turn)},
			Axes:     [3]estimator.Interval{interval(0.3, 0.1), interval(0.35, 0.1)},
		}
		samples = append(samples, Sample(history.SampleOf(n+1, s, history.Levels(atLevels(s.Estimate)))))
	}
	f.History, f.Levels = samples, atLevels(s.Estimate)
	return f
}

func stale() Frame {
	f := live()
	f.Snapshot.State, f.Silence = estimator.Stale, 83*time.Second
	f.Inputs[0] = Input{Name: "/dev/ttyUSB0", Format: "dwm1001", Health: Down, Detail: "the device is gone; trying again in 4 s", Bytes: 912345, Measurements: 12000, Silence: f.Silence}
	f.Recording.Fault = "survey.rec: no space left on device"
	return converge(f)
}

func finished() Frame {
	f := static()
	f.Finished, f.Snapshot.Final = "end of input", true
	f.Replay.Length, f.Replay.Progress = f.Replay.Position, 1
	f.Inputs[0].Health, f.Inputs[0].Rate = Ended, 0
	return f
}

func acquiring() Frame {
	f := live()
	s := &f.Snapshot
	s.State, s.Estimate, s.Sensors = estimator.Acquiring, nil, s.Sensors[:2]
	s.Waiting = "2 sensors heard; a position in three dimensions needs 3"
	return f
}

func deadPort() Frame {
	const cause = "/dev/ttyUSB0: permission denied; join the group dialout and log in again"
	return Frame{
		Inputs: []Input{{Name: "/dev/ttyUSB0", Health: Down, Detail: cause}},
		Events: []Event{{morning, cause, true, 0}},
	}
}

// station is a GNSS antenna in the southern and western hemispheres.
func station() Frame {
	f := live()
	s := &f.Snapshot
	antenna := geo.Tangent(geo.Geodetic{Lat: -33.15028912, Lon: -70.66855431, Height: 723.0612})
	s.Source, s.Frame, s.Clock, s.Datum = "", pseudorange.Earth, pseudorange.ClockPerEpoch, "WGS 84"
	s.Time, s.Geoid, s.HasGeoid, s.Sensors = s.Start.Add(6*time.Hour), 27.4, true, nil
	s.Estimate = &estimator.Estimate{
		Position: antenna.Origin, B: -144180.262, BInterval: interval(1.1, 1.4),
		Axes: [3]estimator.Interval{interval(0.2, 0.25), interval(0.24, 0.3), interval(0.6, 1.2)},
	}
	for i := range 16 {
		k := float64(i)
		sat := pseudorange.Satellite{Name: fmt.Sprintf("%c%02d", "GE"[i%2], 2*i+1), Azimuth: math.Mod(137.5*k, 360), Elevation: 4 + 5*k, Strength: 24 + 1.7*k, Used: i > 1}
		if i == 0 {
			sat.Azimuth, sat.Elevation = math.NaN(), math.NaN()
		}
		s.Sky = append(s.Sky, sat)
		if sat.Used {
			s.Sensors = append(s.Sensors, estimator.Sensor{
				Name: sat.Name, Position: antenna.Global(geo.Vec{X: 1e6 * k, Z: 2e7}), N: 720, Rate: 1.0 / 30,
				Residual: math.Sin(2 * k), Bias: 0.4 * math.Cos(3*k), Scatter: 0.9 - 0.04*k,
			})
		}
	}
	f.Sources[0].Name, f.Inputs[0].Name, f.Inputs[0].Format = "", "/dev/ttyACM0", "ubx"
	return converge(f)
}

// bench is a screen on a frame that records what the keys ask for.
type bench struct {
	*model
	next  Frame
	sent  []Command
	saved []estimator.Snapshot
}

func newBench(f Frame, w, h int) *bench {
	b := &bench{next: f}
	b.model = newModel(Options{
		Frame: func(source string) Frame {
			f := b.next
			if source != "" {
				f.Snapshot.Source = source
			}
			return f
		},
		Send: func(c Command) { b.sent = append(b.sent, c) },
		Save: func(s estimator.Snapshot) (string, error) {
			b.saved = append(b.saved, s)
			return "report.json", nil
		},
	})
	b.region, b.w, b.h = tilted, w, h
	b.Update(poll(0))
	return b
}

// keys presses keys, by Bubble Tea's names for them, and returns the picture.
func (b *bench) keys(names ...string) string {
	for _, name := range names {
		b.key(name)
	}
	b.redraw()
	return b.View()
}
