package precise

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
	"time"

	"fix99/geo"
	"fix99/internal/signal"
)

// crossedDipoles returns the cycles by which a wave from one pair of dipoles lags at
// another. Each pair is x − i·y about its own boresight, and the wave is transverse.
func crossedDipoles(sender, receiver *geo.ENU, k geo.Vec) float64 {
	across := func(v geo.Vec) geo.Vec { return v.Sub(k.Scale(k.Dot(v))) }
	x, y := across(sender.East), across(sender.North)
	field := func(along geo.Vec) complex128 { return complex(x.Dot(along), -y.Dot(along)) }
	return -cmplx.Phase(field(receiver.North)-1i*field(receiver.East.Scale(-1))) / (2 * math.Pi)
}

func TestWindUpIsThatOfCrossedDipoles(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	direction := func() geo.Vec {
		return geo.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Unit()
	}
	receiver := geo.Tangent(geo.Geodetic{Lat: 50, Lon: 10})
	for range 200 {
		satellite := direction().Scale(26560e3)
		if receiver.Local(satellite).Z < 0 {
			continue
		}
		sender, k := nominalAttitude(satellite, direction().Scale(1.5e11)), receiver.Origin.Sub(satellite).Unit()
		got := windUp(&sender, &receiver, k, 7)
		near(t, "cycles", math.Remainder(got-crossedDipoles(&sender, &receiver, k), 1), 0, 0.001)
		near(t, "whole cycles", got, 7, 0.5)
	}
}

func TestTheSunLightsTheSideOfX(t *testing.T) {
	axes := nominalAttitude(geo.Vec{X: 26560e3}, geo.Vec{Y: 1.5e11})
	near(t, "x", axes.East.Y, 1, 1e-9)
	near(t, "y", axes.North.Z, -1, 1e-9)
	near(t, "z", axes.Up.X, -1, 1e-9)
}

// doubted returns for how long in each half of a GPS orbit the attitude is in doubt.
func doubted(st steering, beta float64) (night, day time.Duration) {
	const radius, speed, step = 26560e3, 3874.0, 10 * time.Second
	sun := geo.Vec{X: math.Cos(beta * degree), Z: math.Sin(beta * degree)}.Scale(1.5e11)
	for angle := 0.0; angle < 2*math.Pi; angle += speed / radius * step.Seconds() {
		sin, cos := math.Sincos(angle)
		switch m := (motion{geo.Vec{X: radius * cos, Y: radius * sin}, geo.Vec{X: -speed * sin, Y: speed * cos}}); {
		case st.nominal(&m, sun):
		case cos < 0:
			night += step
		default:
			day += step
		}
	}
	return night, day
}

// By Kouba (2009), the shadow takes up to 55 minutes and ends at β = 13.9°, Block IIA
// needs 30 more, and Block IIR lags at noon below β = 2.4°, for up to 15 minutes.
func TestEclipses(t *testing.T) {
	for _, c := range []struct {
		kind             string
		beta, night, day float64 // degrees and minutes
	}{
		{"BLOCK IIF", 14.5, 0, 0},
		{"BLOCK IIA", 0, 55 + 30, 15 + 37.5},
		{"BLOCK IIR-M", 2.5, 0, 0},
		{"BLOCK IIR-M", 2.3, 15 + 15, 15 + 15},
	} {
		night, day := doubted(steeringOf(signal.FamilyGPS, c.kind), c.beta)
		near(t, c.kind+" at night", night.Minutes(), c.night, 2)
		near(t, c.kind+" by day", day.Minutes(), c.day, 2)
	}
	if night, _ := doubted(steeringOf(signal.FamilyBeiDou2, ""), 3.9); night < 5*time.Hour {
		t.Errorf("BeiDou-2, which stops yawing below 4°, is doubted for only %v", night)
	}
}
